"""Gives an `.fcfg` grammar the same interfaces as a `.tfs` grammar: a language, a catalogue and warnings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NoReturn

from tfs.errors import Diagnostic, Error, Position, ReadError, Source, suggestion
from tfs.fcfg.chart import Table
from tfs.fcfg.generation import Generator
from tfs.fcfg.graphs import GraphBuilder
from tfs.fcfg.labels import Labels
from tfs.fcfg.parses import FcfgParses, lattice_of
from tfs.fcfg.reader import read_category, read_grammar
from tfs.fcfg.rules import Rule, Rules
from tfs.fcfg.values import CATEGORY, Opaque, Structure, format_value, within
from tfs.grammar.catalogue import Catalogue, Listing, SignRule
from tfs.grammar.interface import Detokenizer, LanguageGrammar, Lattice, Lexicon, Semantics, Tokenizer
from tfs.grammar.productions import Parts, Production
from tfs.limits import Limits
from tfs.semantics.interface import MrsCodec
from tfs.structure.graph import Node, encode
from tfs.structure.lists import make_list
from tfs.structure.structure import FeatureStructure
from tfs.text.names import fold
from tfs.text.sizes import check_sentence


class FcfgGrammar:
    """The grammar of one `.fcfg` file. Raises `GrammarError`."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self.rules = rules = Rules(read_grammar(source), limits)
        self.signature, self.labels, self.lexicon = rules.signature, Labels(rules), _Words(rules)
        self.catalogue, self._table = _Productions(rules), Table(rules)
        self.start_text = format_value(rules.start)
        self.signature.mrs_codec = semantics = _NoSemantics()
        with self.signature.workspace() as workspace:
            graph = workspace.extract(GraphBuilder(rules.encoding, workspace, None).category(rules.start)) or b""
        start = Production(name="start", kind="start", position=rules.start_position, graph=graph, parts=Parts(0))
        phrase_rules = [rule.production for rule in rules.all if rule.word is None]
        self.language = LanguageGrammar(
            signature=self.signature,
            tokenizer=_SpaceTokenizer(),
            lexicon=self.lexicon,
            detokenizer=Detokenizer(),
            semantics=semantics,
            lexical_rules=(),
            phrase_rules=phrase_rules,
            empty_categories=[rule for rule in phrase_rules if not rule.parts.daughters],
            starts=[start],
            generation_starts=[start],
        )

    def table(self) -> Table:
        """Return the parser's table of unifications, or a new table if the old one has grown too large."""
        if self._table.is_full:
            self._table = Table(self.rules)
        return self._table

    def parse(
        self, language: LanguageGrammar, source: Source, words: Sequence[str] | None, limits: Limits
    ) -> FcfgParses:
        """Parse some words, by default those between the spaces of the source. `language` may have a ranking model."""
        check_sentence(source.text, limits)
        return FcfgParses(self, language, source, source.text.split() if words is None else words, limits)

    def sentences(self, start: Source | None, depth: int | None, limits: Limits) -> Iterator[str]:
        """List the phrases of a category, by default the start symbol. Raises `ReadError` for a faulty category."""
        category, encoding = self.rules.start, self.rules.encoding
        if start is not None:
            category = read_category(start)
            features = [name for value in within([category]) if isinstance(value, Structure) for name in value.features]
            names = [("category", str(category.features[CATEGORY]), encoding.categories)]
            for kind, name, known in [*names, *(("feature", name, encoding.features) for name in features)]:
                if name not in known:
                    raise ReadError(Diagnostic(f"the grammar has no {kind} {name}", start.at(0), _hint(name, known)))
        return Generator(self.rules, self.table(), category, limits).sentences(depth)

    def lint(self) -> list[Diagnostic]:
        """Return the faulty lambda terms, and warnings about categories and features that are probably misspelt."""
        rules, found = self.rules, self.rules.logic.faults()
        made = [rules.encoding.category_names[rule.category] for rule in rules.all]
        wanted: list[tuple[Structure | str, Position]] = [(rules.start, rules.start_position)]
        wanted += [pair for rule in rules.all for pair in zip(rule.daughters, rule.places, strict=True)]
        missing = set(rules.encoding.categories).difference(made)
        for category, position in wanted:
            if isinstance(category, Structure) and (name := str(category.features[CATEGORY])) in missing:
                missing.remove(name)
                message = f"no production has {name} on its left side"
                found.append(Diagnostic(message, position, _hint(name, made), severity="warning"))
            elif isinstance(category, str) and category.split() != [category]:
                message = f"a sentence is split at white space, so none of its words is {category!r}"
                hint = "give each word its own quotes" if category.strip() else "an empty production has no quotes"
                found.append(Diagnostic(message, position, hint, severity="warning"))
        if rules.start is rules.all[0].mother and any(isinstance(value, Opaque) for value in within([rules.start])):
            message = (
                "without % start, this category is the start symbol, and a sentence must have the very same values"
            )
            found.append(
                Diagnostic(message, rules.start_position, f"add the line % start {made[0]}", severity="warning")
            )
        spellings: dict[str, dict[str, None]] = {}
        for rule in rules.all:
            for value in within([rule.mother, *rule.phrases]):
                for name in value.features if isinstance(value, Structure) else ():
                    others = spellings.setdefault(fold(name), {})
                    if others and name not in others:
                        message = f"{name} and {next(iter(others))} are two features, since letter case counts"
                        found.append(Diagnostic(message, rule.position, severity="warning"))
                    others[name] = None
        return sorted(found, key=lambda one: one.position.offset if one.position else 0)


def _hint(name: str, known: Iterable[str]) -> str | None:
    same = [other for other in known if fold(other) == fold(name)]
    return f"did you mean {same[0]}?" if same else suggestion(name, dict.fromkeys(known))


class _SpaceTokenizer(Tokenizer):
    def tokenize(self, text: str) -> Lattice:
        return lattice_of(text, text.split())

    def normalise(self, form: str) -> str:
        return form


class _Words(Lexicon):
    """The productions of one word each, and an entry for each word that stands beside other daughters."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        words = dict.fromkeys(one for rule in rules.all if rule.word is None for one in rule.symbols)
        self._literals = {
            word: Production(
                name=fold(word),
                kind="word",
                position=None,
                graph=self.sign_of_word(word),
                parts=Parts(0),
                words=(word,),
            )
            for word in words
            if isinstance(word, str)
        }

    def sign_of_word(self, word: str) -> bytes:
        return encode([Node(self._rules.signature.atom(word), {})])

    def literal(self, word: str) -> Production:
        return self._literals[word]

    def ending_in(self, form: str) -> Iterable[Production]:
        entries = [rule.production for rule in self._rules.by_first.get(form, ()) if rule.word is not None]
        return entries + ([self._literals[form]] if form in self._literals else [])

    def forms(self) -> Iterable[str]:
        return self._rules.words

    def lexical_type(self, name: str) -> None:
        return None

    def _nothing(self, *arguments: object) -> tuple[()]:
        return ()

    matching = guesses = realising = empty_words = _nothing  # type: ignore[assignment]


class _NoSemantics(Semantics, MrsCodec):
    """The meaning of a parse is an ordinary feature, so there are no relations to read, write or generate from."""

    usual_format, is_native = "labels", True

    def _refuse(self, *arguments: object) -> NoReturn:
        raise Error("an .fcfg grammar has no relations and no MRSs; a parse has its meaning in a feature such as SEM")

    of_tree = goal_of = predicate = name = handle = read = write = _refuse  # type: ignore[assignment]


class _Productions(Catalogue):
    """Finds a production by its own name, such as `np-2` or `dog`, or by the category on its left side."""

    def __init__(self, rules: Rules) -> None:
        super().__init__(())
        self._own = rules

    def count_entries(self) -> int:
        return sum(rule.word is not None for rule in self._own.all)

    def count_rules(self) -> int:
        return len(self._own.all) - self.count_entries()

    def names(self) -> set[str]:
        return {rule.name for rule in self._own.all}

    def named(self, name: str) -> list[Listing]:
        categories = self._own.encoding.category_names
        found = [rule for rule in self._own.all if rule.name == name]
        found += [rule for rule in self._own.all if rule.name != name == fold(categories[rule.category])]
        return list(map(self._listing, found))

    def _listing(self, rule: Rule) -> Listing:
        signature, is_phrase = self._own.signature, rule.word is None and bool(rule.daughters)
        with signature.workspace() as workspace:
            builder = self._own.builder(workspace, lambda value: value)
            nodes = list(map(builder.category, [rule.mother, *rule.daughters]))
            graph = workspace.extract(make_list(workspace, nodes) if is_phrase else nodes[0]) or b""
        structure = FeatureStructure(signature, graph)
        text = " ".join([format_value(rule.mother), "->", *map(format_value, rule.daughters)])
        label = f"{'phrase rule' if rule.word is None else 'word'} {rule.name}: {text}"
        return Listing(label, rule.position, SignRule(structure, rule.name) if is_phrase else structure)
