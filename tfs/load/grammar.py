"""`Grammar`, the main public class. It is the same for `.tfs`, TDL and `.fcfg` grammars."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, cast

from attrs import evolve

from tfs.arguments import checks_arguments
from tfs.errors import Diagnostic, Error, NotFoundError, ReadError, Source, enumeration, suggestion
from tfs.grammar.interface import LanguageGrammar
from tfs.grammar.roots import with_roots
from tfs.hierarchy.base import BOTTOM, Hierarchy
from tfs.language.adapters import MintTransfer
from tfs.limits import Limits
from tfs.load.notations import GrammarParts
from tfs.logic.agenda import theory_of
from tfs.logic.clauses import Relation
from tfs.logic.listing import with_goals_run
from tfs.logic.propagation import Event
from tfs.ranking.mem import read_model
from tfs.ranking.model import OF_TRANSLATIONS, Model
from tfs.semantics import building, codecs
from tfs.semantics.graph_formats import GRAPH_FORMATS, Original, graph_codec
from tfs.semantics.library_objects import Graph, Nonterminal, text_of_object
from tfs.semantics.representation import Representation
from tfs.semantics.streams import sources_in_file, sources_in_text
from tfs.structure import from_data, json_form
from tfs.structure.explain import explain_type
from tfs.structure.structure import FeatureStructure, with_lineage
from tfs.structure.types import Type
from tfs.text import decoding
from tfs.text.decoding import tidied, tidy
from tfs.text.names import fold
from tfs.text.sizes import check_mrs, check_relations
from tfs.transfer.mint.rule import Rule

if TYPE_CHECKING:
    from conllu import TokenList

    from tfs.grammar.generation.generator import Sentences
    from tfs.grammar.parsing.parser import Parses
    from tfs.search.match import Match
    from tfs.semantics.mrs.protocol import MRS
    from tfs.transfer.results import Result
    from tfs.workbench.why.explanation import Explanation


class Grammar:
    """Types, constraints, words and rules. Get a grammar from `tfs.load` or `tfs.loads`. Threads can share one.

    A method with a `limits` argument uses the grammar's own limits by default, and raises `tfs.LimitError` when its
    work exceeds them. The attributes `internal` and `signature` serve the engine's own tools, and may change.

    >>> import tfs
    >>> g = tfs.loads('''
    ...     relation :: [HD top].
    ...     language de.  büro : relation.
    ...     language en.  office : relation.
    ...     transfer de <=> en.
    ...     rule büro <=> office.''')
    >>> print(next(g.transfer(g.read("< büro >"))).target)
    < office >
    """

    def __init__(self, parts: GrammarParts) -> None:
        self.internal = parts
        self.signature = parts.reader.signature
        self.signature.owner = self.signature.owner or self
        self.made_by: tuple[Callable[..., Grammar], tuple[object, ...]] | None = None
        """Internal. For a variant of a loaded grammar, the method and the arguments that made the variant."""
        self.has_chosen_model = False
        self.translation_model: Model | None = None
        """Internal. What the model that `with_model` has chosen says about translations."""

    @property
    def name(self) -> str:
        """The name of the root file."""
        return self.internal.files.sources[0].name

    @property
    def hierarchy(self) -> Hierarchy:
        """The type hierarchy, which draws itself in a notebook."""
        return self.signature.hierarchy

    @property
    def limits(self) -> Limits:
        """The limits that the grammar was loaded with."""
        return self.signature.limits

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest of the grammar's files and functions. Structures of grammars with the same digest can be mixed."""
        functions = sorted(self.internal.reader.definitions.functions.items())
        return " ".join([self.internal.files.fingerprint(), *(f"{name}={one.fingerprint}" for name, one in functions)])

    def counts(self) -> dict[str, int]:
        """Return the numbers of types, lexical entries, rules and relations that the grammar declares."""
        return {
            "types": len(self.hierarchy.positions),
            "entries": self.internal.catalogue.count_entries(),
            "rules": len({rule.position for rule in self.rules()}) + self.internal.catalogue.count_rules(),
            "relations": len(self.relations()),
        }

    @checks_arguments
    def check(self, *, rules: bool = False, reverse: bool = False) -> list[Diagnostic]:
        """Return warnings about statements that load but are probably mistakes.

        Args:
            rules: Whether to add the findings of `tfs check` about rules and goals, which takes longer.
            reverse: Whether to check the transfer rules from right to left.
        """
        from tfs.workbench.check import check  # importing takes a while

        return check(self, self.internal.lint(), reverse, rules)

    @checks_arguments
    def type(self, text: str) -> Type:
        """Return the type that a type expression denotes.

        Raises:
            ReadError: The text is no type expression of this grammar.
        """
        return Type(self.signature, self.internal.reader.type(tidied(text, "<type>")))

    def types(self) -> list[Type]:
        """Return the types that the grammar declares, in order. A type with several names is listed once.

        >>> import tfs
        >>> [one.name for one in tfs.loads("num = sg | pl.  agr :: [NUM num].").types()]
        ['num', 'sg', 'pl', 'agr']
        """
        numbers = dict.fromkeys(self.hierarchy.types[name] for name in self.hierarchy.positions)
        return [Type(self.signature, number) for number in numbers]

    @checks_arguments
    def term(
        self, text: str | Source | Mapping[Any, Any] | list[Any] | tuple[Any, ...] | FeatureStructure
    ) -> FeatureStructure:
        """Return the most general feature structure that a term, a dict or a list describes.

        In a dict, the key `_type` gives the type, and the other keys are features. One dict or list in two places is
        one node. A string is the name of a type where the feature takes no string.

        Raises:
            ReadError: The text is no term of this grammar, or the term contradicts itself.
            DataError: The data does not fit the grammar. The error is a `ReadError`, and has the path of the fault.

        >>> import tfs
        >>> g = tfs.loads("num = sg | pl.  noun :: [FORM string, NUM num].")
        >>> print(g.term({"FORM": "sg", "NUM": "sg"}))
        noun[FORM "sg", NUM sg]
        """
        if isinstance(text, str | Source):
            return self.internal.reader.term(tidied(text, "<term>"))
        return with_lineage(self.signature, *from_data.graph_of(self.signature, text))

    @checks_arguments
    def from_json(self, text: str | bytes) -> FeatureStructure:
        """Read a structure from JSON, as `FeatureStructure.to_json` writes it. The JSON is checked as a dict is.

        Raises:
            ReadError: The text is no JSON, or the JSON does not fit the grammar.

        >>> import tfs
        >>> g = tfs.loads("num = sg | pl.  pair :: [L num, R num].")
        >>> print(g.from_json('{"L": {"$id": 1, "_type": "sg"}, "R": {"$ref": 1}}'))
        pair[L #1 & sg, R #1]
        """
        return with_lineage(self.signature, *from_data.graph_of(self.signature, json_form.loads(text)))

    @checks_arguments
    def query(
        self, text: str | Source, *, limits: Limits | None = None, trace: Callable[[Event], object] | None = None
    ) -> Iterator[FeatureStructure]:
        """Solve a term that calls relations.

        Args:
            text: The term.
            limits: The bounds on the search.
            trace: A function, such as `print`, that is called with each step of the proof.

        Returns:
            A lazy iterator over the solutions.

        Raises:
            ReadError: The text is no term of this grammar.

        >>> import tfs
        >>> g = tfs.loads("append(< >, #l) := #l.  append(< #x | #r >, #l) := < #x | append(#r, #l) >.")
        >>> [str(solution) for solution in g.query("append(< 1 >, < 2 >)")]
        ['< 1, 2 >']
        """
        limits = limits or self.limits
        return limits.allowance().over(self.internal.reader.query(tidied(text, "<query>"), limits, trace))

    @checks_arguments
    def constraint(self, type: str | Type) -> FeatureStructure:
        """Return the most general feature structure of a type, with all the constraints that the type inherits.

        Raises:
            ReadError: The type is unknown or empty.
            UnificationError: The inherited constraints clash.
        """
        if isinstance(type, Type):
            self.signature.require_like(type.signature, f"the type {type}")
        number = self.type(str(type)).number
        if number == BOTTOM:
            raise ReadError(Diagnostic(f"the type {type} is empty"))
        graph = self.signature.constraint(number)
        if graph is None:
            raise explain_type(self.signature, number)
        return FeatureStructure(self.signature, with_goals_run(self.signature, graph))

    @checks_arguments
    def rules(self, name: str | None = None) -> list[Rule]:
        """Return the compiled `rule` and `law` statements, or only those called `name`.

        A statement gives one rule for each direction and each alternative, the left-to-right ones first.
        """
        transfer = self.internal.transfer
        return transfer.rule_set.named(name and fold(name)) if isinstance(transfer, MintTransfer) else []

    @checks_arguments
    def relations(self, name: str | None = None) -> list[Relation]:
        """Return the relations that clauses define, or only those called `name`: one for each number of arguments."""
        reader = self.internal.reader
        return [
            theory_of(self.signature).relations[key]
            for key in reader.definitions.clauses
            if name is None or key[0] == fold(name)
        ]

    @checks_arguments
    def instance(self, name: str) -> FeatureStructure:
        """Return the first rule or lexical entry called `name`, as a feature structure.

        A phrase rule is given as the list of its mother and its daughters.

        Raises:
            NotFoundError: No rule or entry has this name.
        """
        found = self.rules(name) or self.internal.catalogue.named(fold(name))
        if not found:
            hint = suggestion(fold(name), {rule.name for rule in self.rules()} | self.internal.catalogue.names())
            raise NotFoundError(f"there is no rule or entry {name}" + (f"; {hint}" if hint else ""))
        return found[0].structure

    @checks_arguments
    def read(
        self,
        text: str | Source | MRS | Graph | Iterable[object],
        format: str | None = None,
        language: str | None = None,
    ) -> Representation:
        """Read a semantic representation, or build one from relations.

        Relations that were taken from a representation still share their nodes, and so do changed copies of them. A
        change below the root of a relation holds for all the relations that share the changed node.

        Args:
            text: A list of relations in the `.tfs` notation, the text of an MRS or of a graph, or a PyDelphin MRS.
                Or relations as structures or dicts, or the JSON that `Representation.to_json` writes. Or a `TokenList`
                of the library `conllu`, or a `Graph` of `penman`.
            format: `tfs`, or a format such as `simplemrs`, `eds` or `conllu`. By default the format is recognised.
            language: The language in which to read a predicate that several languages declare. For an MRS, the
                default is the source language of the transfer that the representation is later given to.

        Raises:
            ReadError: The text is no representation of this grammar. For wrong data, this is a `DataError`.

        >>> import tfs
        >>> g = tfs.loads('use "hierarchy/mrs".  _rain_v_1 : relation.')
        >>> [str(member.type) for member in g.read("[ TOP: h0 RELS: < [ _rain_v_1 LBL: h0 ARG0: e1 ] > ]")]
        ['mrs_top', '_rain_v_1']
        >>> g = tfs.loads("num = sg | pl.  index :: [NUM num].  relation :: [INST index].  old, dog : relation.")
        >>> [dog] = g.read("< dog[INST.NUM sg] >")
        >>> print(g.read([dog.replace("INST.NUM", "pl"), {"_type": "old", "INST": dog["INST"]}]))
        < dog[INST #1 & [NUM pl]], old[INST #1] >
        """
        if isinstance(text, bytes | bytearray):
            raise TypeError("the argument `text` must be str, not bytes")
        if not isinstance(text, str | Source):
            text = text_of_object(text) or cast("MRS | Iterable[object]", text)
        if isinstance(text, Iterable) and not isinstance(text, str):
            return building.representation_of(self.signature, text, language and fold(language))
        if not isinstance(text, str | Source):
            check_relations(len(text.rels), self.limits)
            return self.signature.mrs_codec.read(text, None, language)
        # The text of an MRS is not normalised, so that its constants leave as they came.
        source = text if isinstance(text, Source) else Source("<input>", text.replace("\r\n", "\n"))
        if format is None and building.is_json(source.text):
            return building.representation_of(self.signature, json_form.loads(source.text), language and fold(language))
        format = format or codecs.recognise(source.text)
        if format in (None, "tfs"):
            return self.internal.reader.representation(tidied(text, "<input>"), language and fold(language))
        if format in GRAPH_FORMATS:
            source = Source(source.name, source.text.removeprefix("\ufeff"), source.first_line)
            structure = graph_codec(self.signature, format).read(source, language and fold(language))
            return Representation(structure, original=Original(format, source))
        check_mrs(source.text, self.limits)
        mrs = codecs.decode(source, str(format), self.internal.sem_i)
        representation = self.signature.mrs_codec.read(mrs, source, language)
        if format not in (*codecs.MRS_FORMATS, codecs.INDEXED):  # a DMRS or an EDS is drawn and written as such
            representation.original = Original(str(format), source)
        return representation

    @checks_arguments
    def read_all(
        self, path: str | PathLike[str], format: str | None = None, *, on_error: Callable[[Error], object] | None = None
    ) -> Iterator[Representation]:
        r"""Read the representations in a file one at a time, such as the sentences of a treebank.

        Args:
            path: The file, which may be packed as `.gz`, `.bz2` or `.xz`. A string of several lines is the text.
            format: As for `read`.
            on_error: A function, such as `print`, that is given the error for each faulty input. That input is then
                left out. By default the error is raised.

        >>> import pathlib, tempfile, tfs
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "go.conllu")
        ...     _ = path.write_text("1\tGo\tgo\tVERB\t_\t_\t0\troot\t_\t_\n\n" * 2)
        ...     [len(sentence) for sentence in tfs.load("hierarchy/ud").read_all(path)]
        [1, 1]
        """
        is_text = isinstance(path, str) and "\n" in path
        for source in sources_in_text(str(path), format) if is_text else sources_in_file(path, format, self.limits):
            try:
                representation = self.read(decoding.checked(source), format)
            except Error as error:
                if on_error is None:
                    raise
                on_error(error)
            else:
                yield representation

    def representation_in(
        self, meaning: Representation | str | MRS | TokenList | Graph, language: str | None
    ) -> Representation:
        """Internal. Return an input as a representation of this grammar, with its predicates read in `language`."""
        if not isinstance(meaning, Representation):
            return self.read(meaning, language=language)
        meaning = meaning.within(self.signature)
        if language is None or meaning.assumed_language in (None, language):
            return meaning
        return self.read(meaning.to_mrs(), language=language)

    @checks_arguments
    def transfer(
        self,
        source: Representation | str | MRS | TokenList | Graph,
        *,
        reverse: bool = False,
        partial: bool = False,
        languages: tuple[str, str] | None = None,
        limits: Limits | None = None,
    ) -> Iterator[Result]:
        """Apply the transfer rules to a representation.

        Args:
            source: The representation, a text that `read` accepts, or a PyDelphin MRS.
            reverse: Whether to apply the rules from right to left.
            partial: Whether incomplete results follow the complete ones.
            languages: The source and the target language. The default is the first `transfer` statement.
            limits: The bounds on the search.

        Returns:
            A lazy iterator over the results, the best first. Without `partial`, it is empty if no result is complete.

        Raises:
            Error: The grammar has no transfer in this direction.
        """
        transfer, limits = self.internal.transfer, limits or self.limits
        languages = transfer.languages(languages, reverse)
        if not (transfer.is_ordered and isinstance(source, Representation)):  # such rules take any grammar's MRS
            source = self.representation_in(source, languages[0] if languages else None)
        return limits.allowance().over(transfer.results(source, languages, partial, limits))

    @checks_arguments
    def search(
        self,
        pattern: str,
        corpus: Representation | str | PathLike[str] | MRS | Graph | Iterable[Any],
        *,
        format: str | None = None,
        language: str | None = None,
        limits: Limits | None = None,
        on_error: Callable[[Error], object] | None = None,
    ) -> Iterator[Match]:
        """Find the matches of a pattern in a corpus, as `tfs search` does.

        Args:
            pattern: The source side of a rule, with any `if`, `unless` and `where`. It only tests, and adds no value.
            corpus: The path of a file, an open text file, a text with any number of inputs, a representation, a
                PyDelphin MRS, or an object of `conllu` or `penman` as for `read`. Or an iterable of these.
            format: As for `read`.
            language: The language of the pattern and the corpus. The default is the source language of transfer.
            limits: The bounds on the search of each input.
            on_error: A function, such as `print`, that is given the error for each input that is faulty or hits a
                limit. The search then goes on with the next input. By default the error is raised.

        Returns:
            A lazy iterator over the matches, in the order of the corpus.

        Raises:
            ReadError: The pattern has a mistake.

        >>> import collections, tfs
        >>> g = tfs.loads("num = sg | pl.  relation :: [NUM num].  dog, cat : relation.")
        >>> corpus = "< dog[NUM pl], cat[NUM pl] >.  < dog[NUM pl], dog >."
        >>> collections.Counter(match.value("#r") for match in g.search("#r & [NUM pl]", corpus))
        Counter({'dog': 2, 'cat': 1})
        """
        from tfs.search.corpus import Searcher  # importing takes a while
        from tfs.search.notation import warn_of_quoted_values
        from tfs.search.pattern import compile_pattern

        language = self.source_language(language)
        compiled = compile_pattern(self.internal.reader, source := tidied(pattern, "<pattern>"), language)
        warn_of_quoted_values(source, self.signature)
        return Searcher(self, compiled, language, limits or self.limits).matches(corpus, format, on_error)

    def source_language(self, language: str | None = None) -> str | None:
        """Internal. Return a language that the caller names, or else the source language of the default transfer."""
        if language is not None and fold(language) not in self.hierarchy.languages:
            hint = suggestion(fold(language), self.hierarchy.languages)
            raise NotFoundError(f"unknown language {language}" + (f"; {hint}" if hint else ""))
        pair = self.internal.transfer.languages()
        return fold(language) if language else pair and pair[0]

    @checks_arguments
    def why(
        self,
        source: Representation | str,
        *,
        rule: str | None = None,
        expect: Representation | str | None = None,
        reverse: bool = False,
        languages: tuple[str, str] | None = None,
        context: Mapping[str, str] | None = None,
        limits: Limits | None = None,
    ) -> Explanation:
        """Explain why an input has its translation, or why it has none, as `tfs why` does.

        Args:
            source: A representation or a sentence.
            rule: The name or the `FILE:LINE` of a rule, to ask why that rule did or did not apply.
            expect: A representation or a sentence, to ask why it is not the result.
            reverse: Whether to apply the rules from right to left.
            languages: The source and the target language. The default is the first `transfer` statement.
            context: The context of the input, as for `tfs.translate`.
            limits: The bounds on the search.

        Raises:
            Error: The input cannot be read, or the grammar has no such rule or direction.

        >>> import tfs
        >>> g = tfs.loads("relation < top.  language de.  tag : relation.  language en.  transfer de <=> en.")
        >>> g.why("< tag >").error
        'transfer failed: no rule translates tag'
        """
        from tfs.workbench.why.inquiry import Inquiry  # importing takes a while

        pair = self.internal.transfer.languages(languages, reverse)
        with (limits or self.limits).allowance():
            return Inquiry(self, pair, rule=rule, expect=expect, context=context, limits=limits).explain(source)

    @checks_arguments
    def grammar_of(self, language: str | None = None, generating: bool = False) -> LanguageGrammar:
        """Internal. Return the words and phrase rules of a language.

        The default language is the source language of transfer or, if `generating`, its target language.
        """
        usable = {name: syntax for name, syntax in self.internal.languages.items() if syntax.starts}
        if not usable:
            raise Error(f"{self.name} has no start symbol, so it can neither parse nor generate")
        if language is None:
            pair = self.internal.transfer.languages()
            return usable.get(pair[generating] if pair else None) or next(iter(usable.values()))
        found = usable.get(fold(language)) or usable.get(None)
        if found is None:
            raise Error(f"{self.name} has no grammar of {language}, only of {enumeration([*map(str, usable)])}")
        return found

    def with_roots(self, *names: str) -> Grammar:
        """Return this grammar with other start symbols for parsing and generation. Nothing is loaded again.

        Args:
            names: Any instances of a TDL grammar except its entries, or some `start` statements of a `.tfs` grammar.
                A language that has none of these keeps its start symbols.

        Raises:
            NotFoundError: No language has a start symbol of one of these names.

        >>> import tfs
        >>> g = tfs.loads("s | np.  word Kim = np.  start sentence: s.  start fragment: np.")
        >>> len(list(g.parse("Kim"))), len(list(g.with_roots("sentence").parse("Kim")))
        (1, 0)
        """
        if not names or not all(isinstance(name, str) for name in names):
            raise TypeError("with_roots needs one or more names, each as a string")
        self.grammar_of()
        whole = cast("Grammar", self.signature.owner).internal
        rooted, own = with_roots(whole.languages, [*dict.fromkeys(map(fold, names))]), self.internal.languages
        languages = {name: syntax.ranked_by(own[name].model) for name, syntax in rooted.items()}
        return self._variant(evolve(self.internal, languages=languages), Grammar.with_roots, *names)

    @checks_arguments
    def with_model(self, model: Model | str | PathLike[str] | None) -> Grammar:
        """Return this grammar with another ranking model. Nothing is loaded again.

        Args:
            model: A model, or the path of a `.mem` file. With None, only the grammar's own weights rank results.
                A model that was learnt from translations alone leaves parsing and generation as they were.

        Raises:
            Error: The file is missing or damaged.

        >>> import tfs
        >>> g = tfs.loads('s < top.  word "bank" shore = s.  word "bank" firm = s.  start sentence: s.')
        >>> print(next(g.with_model(tfs.Model({(101, 0, "firm"): 1.0})).parse("bank")))
        (firm "bank")
        """
        model = model if model is None or isinstance(model, Model) else read_model(model, self.limits)
        templates = {int(feature[0]) for feature in model.weights} if model else set()
        others, languages = templates.difference(OF_TRANSLATIONS), self.internal.languages
        if others or not templates:
            languages = {name: syntax.ranked_by(model) for name, syntax in languages.items()}
        grammar = self._variant(evolve(self.internal, languages=languages), Grammar.with_model, model)
        grammar.has_chosen_model, grammar.translation_model = True, model if templates - others else None
        return grammar

    def _variant(self, parts: GrammarParts, method: Callable[..., Grammar], *arguments: object) -> Grammar:
        grammar = Grammar(parts)
        grammar.made_by = method, (self, *arguments)
        grammar.has_chosen_model, grammar.translation_model = self.has_chosen_model, self.translation_model
        return grammar

    @checks_arguments
    def parse(
        self,
        text: str | Source | Sequence[str],
        *,
        language: str | None = None,
        limits: Limits | None = None,
        prune: bool = False,
    ) -> Parses:
        """Parse a sentence.

        Args:
            text: The sentence, a list of its words, or its tokens in the YY format.
            language: Its language. The default is the grammar's only language, or the source language of transfer.
            limits: The bounds on the search.
            prune: Leave out the words and phrases that the model's tagger finds improbable, unless no reading is left.
                Raises `tfs.Error` if the grammar has no model with a tagger.

        Returns:
            A lazy iterator over the readings, the best first. If there is no reading, its method `error` says why.

        >>> import tfs
        >>> g = tfs.loads('''
        ...     s | np | vp.
        ...     word Kim = np.  word sleeps = vp.
        ...     phrase clause: s -> np, vp.
        ...     start sentence: s.''')
        >>> print(next(g.parse("Kim sleeps.")))
        (clause (kim "Kim") (sleeps "sleeps"))
        """
        words = None if isinstance(text, str | Source) else list(map(tidy, text))
        source = tidied(text if isinstance(text, str | Source) else " ".join(words or ()))
        if (fcfg := self.internal.fcfg) is not None and not prune:
            return fcfg.parse(self.internal.languages[None], source, words, limits or self.limits)
        from tfs.grammar.parsing.parser import Parses  # importing takes a while

        return Parses(self.grammar_of(language), source, limits or self.limits, prune)

    @checks_arguments
    def sentences(
        self,
        start: str | Source | Nonterminal | None = None,
        depth: int | None = None,
        n: int | None = None,
        *,
        limits: Limits | None = None,
    ) -> Iterator[str]:
        """List the sentences of an `.fcfg` grammar, as `nltk.parse.generate` does, but only those whose features agree.

        Args:
            start: A category such as `NP[NUM=pl]`, as text or from NLTK. The default is the start symbol.
            depth: The greatest depth of a tree, counted with the words. By default there is no bound.
            n: The greatest number of sentences.
            limits: The bounds on the search.

        Returns:
            A lazy iterator over the sentences, each once, in the order of the productions. If the grammar is recursive
            and no `depth` is given, the shallow sentences come first.

        Raises:
            Error: The grammar is no `.fcfg` grammar, or does not have the category.

        >>> import tfs
        >>> g = tfs.loads('''
        ...     S -> N[NUM=?n] V[NUM=?n]
        ...     N[NUM=sg] -> 'Kim'
        ...     N[NUM=pl] -> 'dogs'
        ...     V[NUM=sg] -> 'sleeps'
        ...     V[NUM=pl] -> 'sleep' ''')
        >>> list(g.sentences())
        ['Kim sleeps', 'dogs sleep']
        """
        if self.internal.fcfg is None:
            raise Error(f"{self.name} is no .fcfg grammar, so it generates only from a meaning")
        if not all(bound is None or (isinstance(bound, int) and bound >= 0) for bound in (depth, n)):
            raise Error("the depth and the number of sentences must be whole numbers, and not negative")
        limits = limits or self.limits
        category = start if start is None or isinstance(start, str | Source) else repr(start)
        found = self.internal.fcfg.sentences(None if category is None else tidied(category, "<start>"), depth, limits)
        return limits.allowance().over(itertools.islice(found, n))

    @checks_arguments
    def generate(
        self, meaning: Representation | str | MRS, *, language: str | None = None, limits: Limits | None = None
    ) -> Sentences:
        """Generate the sentences that express exactly a given meaning.

        Args:
            meaning: The representation, a text that `read` accepts, or a PyDelphin MRS.
            language: The default is the grammar's only language, or the target language of transfer.
            limits: The bounds on the search.

        Returns:
            A lazy iterator over the sentences, the best first. If there is no sentence, its method `error` says why.

        >>> import tfs
        >>> g = tfs.loads('s :: [RELS list].  rain < top.  word "it rains" = s[RELS < rain >].  start sentence: s.')
        >>> list(g.generate("< rain >"))
        ['it rains']
        """
        from tfs.grammar.generation.generator import Sentences  # importing takes a while

        if self.internal.fcfg is not None:
            raise Error(f"{self.name} cannot generate from a meaning; the method `sentences` lists its sentences")
        syntax = self.grammar_of(language, True)
        return Sentences(syntax, self.representation_in(meaning, language or syntax.language), limits or self.limits)

    def __repr__(self) -> str:
        return f"<Grammar {self.name}: {', '.join(f'{count} {kind}' for kind, count in self.counts().items())}>"
