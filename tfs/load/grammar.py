"""A loaded grammar: what users hold."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from tfs.arguments import checks_arguments
from tfs.errors import Diagnostic, Error, NotFoundError, ReadError, Source, enumeration, suggestion
from tfs.grammar.catalogue import Catalogue
from tfs.grammar.generation.generator import Sentences
from tfs.grammar.parsing.parser import Parses
from tfs.grammar.syntax import Syntax
from tfs.hierarchy.base import BOTTOM, Hierarchy
from tfs.language.examples import Example
from tfs.language.reading import Reader
from tfs.limits import Limits
from tfs.load import pickling
from tfs.load.files import Files
from tfs.logic.clauses import Relation
from tfs.logic.solver import Event
from tfs.semantics import codecs
from tfs.semantics.mrs.reader import read_mrs
from tfs.semantics.representation import Representation
from tfs.structure.explain import explain_type
from tfs.structure.structure import FeatureStructure
from tfs.structure.types import Type
from tfs.text.decoding import tidied
from tfs.text.names import fold
from tfs.text.sizes import check_mrs, check_relations
from tfs.transfer.mint.rule import Rule
from tfs.transfer.mint.rule_set import RuleSet
from tfs.transfer.mint.search import transfer
from tfs.transfer.results import Result

if TYPE_CHECKING:
    from tfs.workbench.why.model import Explanation


class Grammar:
    """Types, constraints and rules. Get one from `tfs.load` or `tfs.loads`. Threads can share it.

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

    def __init__(
        self,
        files: Files,
        reader: Reader,
        rule_set: RuleSet,
        syntaxes: Mapping[str | None, Syntax],
        lint: Callable[[], list[Diagnostic]],
        examples: tuple[Example, ...] = (),
    ):
        self.files = files
        self.signature = reader.signature
        self._reader = reader
        self.rule_set = rule_set
        self.syntaxes = syntaxes
        self._lint = lint
        self.examples = examples
        self.token = pickling.register(self)
        self.signature.owner = self

    @property
    def name(self) -> str:
        """The name of the root file."""
        return self.files.sources[0].name

    @property
    def hierarchy(self) -> Hierarchy:
        """The types. It draws itself in a notebook."""
        return self.signature.hierarchy

    @property
    def limits(self) -> Limits:
        """The limits that the grammar was loaded with."""
        return self.signature.limits

    @property
    def reader(self) -> Reader:
        """What reads terms under this grammar, for tools that hold their syntax trees."""
        return self._reader

    @functools.cached_property
    def catalogue(self) -> Catalogue:
        """The entries and rules by name."""
        return Catalogue(self.syntaxes.values())

    @functools.cached_property
    def fingerprint(self) -> str:
        """A digest of the grammar's files. Structures of two grammars with the same one can be mixed."""
        return self.files.fingerprint()

    def counts(self) -> dict[str, int]:
        """How many types, lexical entries, rules and relations the grammar declares."""
        return {
            "types": len(self.hierarchy.positions),
            "entries": self.catalogue.count_entries(),
            "rules": len(self.rule_set) + self.catalogue.count_rules(),
            "relations": len(self.relations()),
        }

    def _tell_settings_not_followed(self) -> None:
        """Log a warning for each setting of a TDL grammar that has no effect. `tfs.load` calls this."""

    @checks_arguments
    def check(self, *, rules: bool = False, reverse: bool = False) -> list[Diagnostic]:
        """Warnings about what loads but is probably a mistake.

        `rules` adds the warnings and notes that `tfs check` has on the transfer rules, which takes longer. They are
        read from left to right unless `reverse` is set.
        """
        from tfs.workbench.check import check

        return check(self, self._lint(), reverse, rules)

    @checks_arguments
    def type(self, text: str) -> Type:
        """The type that a type expression denotes. Raises `tfs.ReadError`."""
        return Type(self.signature, self._reader.type(_source(text, "<type>")))

    @checks_arguments
    def term(self, text: str | Source) -> FeatureStructure:
        """The most general structure that a term describes. Raises `tfs.ReadError`."""
        return self._reader.term(_source(text, "<term>"))

    @checks_arguments
    def query(
        self, text: str | Source, *, limits: Limits | None = None, trace: Callable[[Event], object] | None = None
    ) -> Iterator[FeatureStructure]:
        """The solutions of a term with calls, lazily. `trace`, which may be `print`, gets each step of the proof.

        >>> import tfs
        >>> g = tfs.loads("append(< >, #l) := #l.  append(< #x | #r >, #l) := < #x | append(#r, #l) >.")
        >>> [str(solution) for solution in g.query("append(< 1 >, < 2 >)")]
        ['< 1, 2 >']
        """
        limits = limits or self.limits
        return limits.allowance().over(self._reader.query(_source(text, "<query>"), limits, trace))

    @checks_arguments
    def constraint(self, type: str | Type) -> FeatureStructure:
        """The most general structure of a type, with all that it inherits."""
        if isinstance(type, Type):
            self.signature.require_like(type.signature, f"the type {type}")
        number = self.type(str(type)).number
        if number == BOTTOM:
            raise ReadError(Diagnostic(f"the type {type} is empty"))
        graph = self.signature.constraint(number)
        if graph is None:
            raise explain_type(self.signature, number)
        return FeatureStructure(self.signature, graph)

    @checks_arguments
    def rules(self, name: str | None = None) -> list[Rule]:
        """The compiled rules, or those of one name: one for each direction and alternative, left to right first."""
        return self.rule_set.named(None if name is None else fold(name))

    @checks_arguments
    def relations(self, name: str | None = None) -> list[Relation]:
        """The relations that the grammar's clauses define, or those of one name: one for each number of arguments."""
        keys = self._reader.definitions.clauses
        return [self._reader.relations[key] for key in keys if name is None or key[0] == fold(name)]

    @checks_arguments
    def instance(self, name: str) -> FeatureStructure:
        """A named rule or entry as a feature structure; the first, if there are several. Raises `tfs.NotFoundError`."""
        found = self.rules(name) or self.catalogue.named(fold(name))
        if not found:
            hint = suggestion(fold(name), {rule.name for rule in self.rules()} | self.catalogue.names())
            raise NotFoundError(f"there is no rule or entry {name}" + (f"; {hint}" if hint else ""))
        return found[0].structure

    @checks_arguments
    def read(
        self, text: str | Source | codecs.MRS, format: str | None = None, language: str | None = None
    ) -> Representation:
        """A representation from its list notation, from the text of an MRS, or from a PyDelphin MRS.

        The format is recognised unless `format` names it: `tfs`, `simplemrs`, `mrsjson` or `mrx`. A predicate
        that several languages declare is read in `language`; in an MRS, that is by default the source language
        of the transfer that the result is given to.
        Raises `tfs.ReadError`.

        >>> import tfs
        >>> g = tfs.loads('use "hierarchy/mrs".  _rain_v_1 : relation.')
        >>> [str(member.type) for member in g.read("[ TOP: h0 RELS: < [ _rain_v_1 LBL: h0 ARG0: e1 ] > ]")]
        ['mrs_top', '_rain_v_1']
        """
        mrs: Any = text
        source = None
        if isinstance(text, str | Source):
            # Unlike names, the constants of an MRS are not normalised: they leave as they came.
            source = text if isinstance(text, Source) else Source("<input>", text.replace("\r\n", "\n"))
            format = format or codecs.recognise(source.text)
            if format in (None, "tfs"):
                return self._reader.representation(_source(text, "<input>"), language and fold(language))
            check_mrs(source.text, self.limits)
            mrs = codecs.decode(source, str(format))
        else:
            check_relations(len(mrs.rels), self.limits)
        return self._read_mrs(mrs, language, source)

    def _read_mrs(self, mrs: codecs.MRS, language: str | None, source: Source | None) -> Representation:
        if language is None:
            assumed = self.rule_set.pairs[0][0] if self.rule_set.pairs else None
            return Representation(read_mrs(self.signature, mrs, assumed, source), assumed_language=assumed)
        self.hierarchy.find("top", fold(language))  # refuses an unknown language
        return Representation(read_mrs(self.signature, mrs, fold(language), source))

    def representation_in(self, meaning: Representation | str | codecs.MRS, language: str | None) -> Representation:
        """An input as a representation of this grammar. A name that several languages have is read in `language`."""
        if not isinstance(meaning, Representation):
            return self.read(meaning, language=language)
        meaning = meaning.within(self.signature)
        if language is None or meaning.assumed_language in (None, language):
            return meaning
        return self.read(meaning.to_mrs(), language=language)

    @checks_arguments
    def transfer(
        self,
        source: Representation | str | codecs.MRS,
        *,
        reverse: bool = False,
        partial: bool = False,
        languages: tuple[str, str] | None = None,
        limits: Limits | None = None,
    ) -> Iterator[Result]:
        """The results of transfer, lazily, the best first. With `partial`, the incomplete ones follow.

        The direction is that of the grammar's `transfer` statement; `languages` picks one of several.
        Raises `tfs.LimitError` if the next result is not found within the limits.
        """
        direction = self.rule_set.direction(languages, reverse)
        language = direction.languages[0] if direction.languages else None
        limits = limits or self.limits
        return limits.allowance().over(transfer(direction, self.representation_in(source, language), partial, limits))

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
        """Why a representation or a sentence has its result, or has none, or not the one to `expect`.

        >>> import tfs
        >>> g = tfs.loads("relation < top.  language de.  tag : relation.  language en.  transfer de <=> en.")
        >>> g.why("< tag >").error
        'transfer failed: no rule translates tag'
        """
        from tfs.workbench.why.inquiry import Inquiry

        pair = self.rule_set.direction(languages, reverse).languages
        with (limits or self.limits).allowance():
            return Inquiry(self, pair, rule=rule, expect=expect, context=context, limits=limits).explain(source)

    @checks_arguments
    def syntax(self, language: str | None = None, generating: bool = False) -> Syntax:
        """The words and rules of a language: by default the only one, else the source or the target of transfer."""
        usable = {name: syntax for name, syntax in self.syntaxes.items() if syntax.starts}
        if not usable:
            raise Error(f"{self.name} has no start symbol, so it can neither parse nor generate")
        if language is None:
            preferred = self.rule_set.pairs[0][generating] if self.rule_set.pairs else None
            return usable.get(preferred) or next(iter(usable.values()))
        found = usable.get(fold(language)) or usable.get(None)
        if found is None:
            raise Error(f"{self.name} has no grammar of {language}, only of {enumeration([*map(str, usable)])}")
        return found

    @checks_arguments
    def parse(self, text: str | Source, *, language: str | None = None, limits: Limits | None = None) -> Parses:
        """The readings of a sentence, lazily, the best first. If there is none, the iterator's `error()` says why.

        >>> import tfs
        >>> g = tfs.loads('''
        ...     s | np | vp.
        ...     word Kim = np.  word sleeps = vp.
        ...     phrase clause: s -> np, vp.
        ...     start sentence: s.''')
        >>> print(next(g.parse("Kim sleeps.")))
        (clause (kim "Kim") (sleeps "sleeps"))
        """
        return Parses(self.syntax(language), _source(text, "<input>"), limits or self.limits)

    @checks_arguments
    def generate(
        self, meaning: Representation | str | codecs.MRS, *, language: str | None = None, limits: Limits | None = None
    ) -> Sentences:
        """The sentences that say just this, lazily, the best first. Without any, the iterator's `error()` says why.

        >>> import tfs
        >>> g = tfs.loads('s :: [RELS list].  rain < top.  word "it rains" = s[RELS < rain >].  start sentence: s.')
        >>> list(g.generate("< rain >"))
        ['it rains']
        """
        syntax = self.syntax(language, True)
        language = language or next((name for name, one in self.syntaxes.items() if one is syntax), None)
        return Sentences(syntax, self.representation_in(meaning, language), limits or self.limits)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickling.reduce(self)

    def __repr__(self) -> str:
        return f"<Grammar {self.name}: {', '.join(f'{count} {kind}' for kind, count in self.counts().items())}>"


def _source(text: str | Source, name: str) -> Source:
    return tidied(text if isinstance(text, Source) else Source(name, text))
