"""Compiles `rule` and `law` statements into transfer rules.

A statement gives one rule for each direction and each choice among its alternatives. So `rule a <=> (b[F x] ; c).`
gives four rules. An alternative that contradicts the rest of its statement is dropped, unless all alternatives do.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from tfs.errors import Position, Report, suggestion
from tfs.language import syntax
from tfs.language.demands import comes_from_signature
from tfs.language.editing import is_bundled
from tfs.language.own_words import translated_by_user
from tfs.language.program import Context, Program
from tfs.language.reading import Reader
from tfs.language.terms import TermReader, build_copies
from tfs.semantics.features import SemanticFeatures
from tfs.structure.description import CALL, Builder, Description
from tfs.transfer.mint.compile import RuleBuilder, RuleText
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.rule import Heading, Rule
from tfs.transfer.mint.rule_set import RuleSet

_OVERRIDDEN = -100
"""This is added to the priority of a bundled rule for a word that a plain rule of the user's translates."""
_Side = tuple[syntax.Side, Sequence[str]]
"""One side of a rule, with the languages in which its names are looked up."""


def compile_rules(program: Program, reader: Reader, notation: Notation, report: Report) -> RuleSet:
    compiler, known_languages = _RuleCompiler(program, reader, notation, report), reader.signature.hierarchy.languages
    statements: list[tuple[syntax.Rule, Context, str | None]] = []
    stage_languages: dict[str | None, str | None] = {None: None}
    for statement, context in program.statements:
        if isinstance(statement, syntax.Rule):
            statements.append((statement, context, stage_languages[context.stage]))
        elif isinstance(statement, syntax.Stage):
            stage_languages[statement.name] = context.stage_language or stage_languages.get(statement.name)
            if (language := statement.language) and language.text not in known_languages:
                position, hint = context.source.at(language.at), suggestion(language.text, known_languages)
                report.error(f"unknown language {language.text}", position, hint)
    # Of two rules of equal rank the earlier wins, so a user's bilingual rules come before the bundled ones.
    if any(is_bundled(context) for _, context, _ in statements):
        statements.sort(key=lambda found: is_bundled(found[1]) or found[0].arrow == "=>")
    rules = [rule for found in statements for rule in compiler.compile(*found)]
    # The default direction is that of the root file's first `transfer` statement.
    transfers = sorted(program.each(syntax.Transfer), key=lambda found: found[1].source is not program.files.sources[0])
    pairs = list(dict.fromkeys((statement.left.text, statement.right.text) for statement, _ in transfers))
    if not program.has_transfer:
        pairs = list(dict.fromkeys(context.pair for _, context in program.each(syntax.Rule) if context.pair))
    return RuleSet(reader.signature, notation, rules, pairs, list(stage_languages))


class _RuleCompiler:
    def __init__(self, program: Program, reader: Reader, notation: Notation, report: Report) -> None:
        self._has_transfer, self._translated_by_user = program.has_transfer, translated_by_user(program.statements)
        self._repeating = {stage.name for stage, _ in program.each(syntax.Stage) if stage.repeats}
        self._reader, self._notation, self._report = reader, notation, report
        self._features, self._numbers = SemanticFeatures(reader.signature), itertools.count()

    def compile(self, statement: syntax.Rule, context: Context, stage_language: str | None) -> list[Rule]:
        """Return the rules of a statement. `stage_language` is the last language that its stage was opened in."""
        position, pair = context.source.at(statement.at), context.pair
        if "transfer" in self._report.lost_names and not self._has_transfer:
            return []  # the statement is there, but has a syntax error
        if not self._has_transfer and statement.arrow != "=>":
            message = f"a rule with {statement.arrow} needs a `transfer` statement before it"
            hint = "write => for a rule within one language, or name the two languages, as in `transfer de <=> en.`"
            self._report.error(message, position, hint)
            return []
        if self._has_transfer and pair is None:
            if "transfer" not in self._report.lost_names:
                hint = "in a grammar that has `transfer` statements, each rule belongs to the last one before it"
                self._report.error("a rule needs a `transfer` statement before it", position, hint)
            return []
        own = [context.stage_language] * 2 if context.stage_language else pair or []
        left_languages, right_languages = own[:1], own[:1] if statement.arrow == "=>" else own[1:]
        # A stage that is opened again without `in` still knows the names of the language that it was opened in.
        also = [stage_language] if stage_language else []
        left, right = (statement.left, [*left_languages, *also]), (statement.right, [*right_languages, *also])
        forward = statement.arrow != "<-" and statement.left.relations
        backward = statement.arrow in ("<-", "<=>") and statement.right.relations
        if not forward and not backward:
            self._report.error("a rule needs at least one relation on its source side", position)
        terms = self._reader.terms_in(
            context.source, self._report, _terms_of(statement.left) + _terms_of(statement.right)
        )
        rules = self._direction(statement, context, terms, pair, left, right) if forward else []
        if backward:
            rules += self._direction(statement, context, terms, pair and pair[::-1], right, left)
        return rules

    def _direction(
        self,
        statement: syntax.Rule,
        context: Context,
        terms: TermReader,
        languages: tuple[str, str] | None,
        source: _Side,
        target: _Side,
    ) -> list[Rule]:
        position, name = context.source.at(statement.at), statement.name or _first_predicate(statement)
        priority, relations = statement.priority, source[0].relations
        if self._translated_by_user and len(relations) == 1 and statement.arrow != "=>" and is_bundled(context):
            words = {(languages, context.stage, named.text) for named in syntax.names_in(relations)}
            is_overridden = words & self._translated_by_user and len([*syntax.alternatives(relations)]) == 1
            priority += _OVERRIDDEN if is_overridden else 0

        def build(text: RuleText, builder: Builder) -> Rule | None:
            built, workspace = RuleBuilder(builder, self._notation, text), builder.workspace
            graph = workspace.extract(built.root)
            if graph is None or built.source_side is None:
                return None
            heading = Heading(
                name,
                position,
                next(self._numbers),
                text.rank(priority),
                languages,
                context.stage,
                statement.arrow == "=>",
                statement.is_law,
                built.vacuous_conditions,
                context.stage in self._repeating,
            )
            spanning = text.spanning(self._features.span)
            return Rule(heading, graph, built.source_side, workspace, self._notation, self._features, spanning)

        is_reversible = statement.arrow == "<=>"
        texts = terms.faultless_copies(lambda: _read_copy(terms, position, source, target, is_reversible), position)
        return build_copies(terms.signature, texts, build, (self._report, f"the rule {name}", position), dormant=True)


def _terms_of(side: syntax.Side) -> list[syntax.Term]:
    return [*side.relations, *filter(None, (side.conditions, side.exceptions)), *(side.where or ())]


def _first_predicate(statement: syntax.Rule) -> str:
    """Return the name of an unnamed rule."""
    if statement.left.relations and isinstance(first := statement.left.relations[0], syntax.Named):
        return first.text
    names = syntax.names_in([*statement.left.relations, *statement.right.relations])
    return next((name.text for name in names), "unnamed")


def _read_copy(terms: TermReader, position: Position, source: _Side, target: _Side, is_reversible: bool) -> RuleText:
    """Read a rule in one direction, with the alternatives that `terms` currently chooses."""
    side, languages = source

    def read_conditions(term: syntax.Term | None) -> list[Description]:
        descriptions = [terms.describe(conjunct, languages) for conjunct in terms.conjuncts(term)]
        for description in descriptions:
            at_root = [step for step in description.steps if step[1] == 0 and not comes_from_signature(step)]
            if at_root and all(step[0] == CALL for step in at_root):
                hint = "join the call to the node that it tests, as in `#x & call(...)`, or put it after `where`"
                terms.report.error("a call alone is no condition", description.source.at(at_root[0][4]), hint)
        return descriptions

    relations = [terms.describe(term, languages, in_transfer=is_reversible) for term in side.relations]
    conditions = read_conditions(side.conditions) if side.conditions else []
    # No alternative of `unless` may hold, so all of its alternatives stay in one copy of the rule.
    exceptions = list(terms.copies(lambda: read_conditions(side.exceptions))) if side.exceptions else []
    where = [terms.describe(term, languages) for term in side.where] if side.where else []
    output = [terms.describe(term, target[1], in_transfer=True) for term in target[0].relations]
    return RuleText(position, relations, conditions, exceptions, where, output)
