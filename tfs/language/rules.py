"""The `rule` and `law` statements of a program into a rule set."""

from __future__ import annotations

from collections import UserList
from collections.abc import Sequence

from tfs.errors import Diagnostic, LimitError, Position, Report, suggestion
from tfs.language import syntax
from tfs.language.program import Context, Program
from tfs.language.reading import Reader
from tfs.language.templates import Definitions
from tfs.language.terms import TermReader, forbid
from tfs.semantics.vocabulary import Vocabulary
from tfs.structure.description import CALL, WITH, Builder, ClashError, Description
from tfs.structure.explain import diagnose
from tfs.structure.signature import Signature
from tfs.transfer.mint.compile import RuleBuilder, RuleText
from tfs.transfer.mint.notation import Notation
from tfs.transfer.mint.rule import Heading, Rule
from tfs.transfer.mint.rule_set import RuleSet


def read_rules(program: Program, reader: Reader, notation: Notation, report: Report) -> RuleSet:
    """Compile every rule, once for each direction and alternative."""
    compiler = _Compiler(reader.signature, reader.definitions, notation, report)
    stages: dict[str | None, str | None] = {None: None}
    for statement, context in program.statements:
        if isinstance(statement, syntax.Stage):
            stages[statement.name] = context.stage_language or stages.get(statement.name)
            compiler.check_stage(statement, context)
        elif isinstance(statement, syntax.Rule):
            compiler.compile(statement, context, stages[context.stage])
    root = program.files.sources[0]
    transfers = sorted(program.each(syntax.Transfer), key=lambda found: found[1].source is not root)
    pairs = list(dict.fromkeys((statement.left.text, statement.right.text) for statement, _ in transfers))
    rules = UserList(compiler.rules)  # which the cache leaves packed until it is needed
    return RuleSet(reader.signature, notation, rules, pairs, list(stages), reader.relations)


class _Compiler:
    def __init__(self, signature: Signature, definitions: Definitions, notation: Notation, report: Report) -> None:
        self._definitions = definitions
        self.rules: list[Rule] = []
        self._signature, self._notation, self._report = signature, notation, report
        self._vocabulary = Vocabulary(signature)

    def check_stage(self, stage: syntax.Stage, context: Context) -> None:
        languages = self._signature.hierarchy.languages
        if stage.language is not None and stage.language.text not in languages:
            position, hint = context.source.at(stage.language.at), suggestion(stage.language.text, languages)
            self._report.error(f"unknown language {stage.language.text}", position, hint)

    def compile(self, statement: syntax.Rule, context: Context, earlier_stage_language: str | None) -> None:
        position, pair = context.source.at(statement.at), context.pair
        if pair is None:
            if "transfer" not in self._report.lost_names:
                self._report.error(
                    "a rule needs a `transfer` statement before it", position, "write one as `transfer de <=> en.`"
                )
            return
        left, right = (pair[0], pair[0] if statement.arrow == "=>" else pair[1])
        if context.stage_language is not None:
            left = right = context.stage_language
        # A stage that is opened again without `in` still knows the names of the language that it was opened in.
        also = [earlier_stage_language] if earlier_stage_language else []
        sides = [(statement.left, [left, *also]), (statement.right, [right, *also])]
        directions = []
        if statement.arrow != "<-" and statement.left.relations:
            directions.append((pair, sides))
        if statement.arrow in ("<-", "<=>") and statement.right.relations:
            directions.append(((pair[1], pair[0]), sides[::-1]))
        if not directions:
            self._report.error("a rule needs at least one relation on its source side", position)
        for languages, (source, target) in directions:
            reader = TermReader(self._signature, self._definitions, context.source, self._report)
            errors = self._report.errors
            try:
                texts = list(reader.copies(_Sides(reader, position, source, target, statement.arrow == "<=>").read))
            except LimitError as error:
                self._report.error(str(error), position)
                return
            if errors == self._report.errors:
                self._build(texts, statement, context, languages)

    def _build(
        self, texts: list[RuleText], statement: syntax.Rule, context: Context, languages: tuple[str, str]
    ) -> None:
        """An alternative that contradicts the rest of its rule is dropped; a rule with no other is an error."""
        name, before = statement.name or _name_of(statement), len(self.rules)
        with self._signature.workspace() as workspace:
            for text in texts:
                workspace.undo(0)
                try:
                    built = RuleBuilder(Builder(workspace), self._notation, text)
                except ClashError:
                    continue
                graph = workspace.extract(built.root)
                if graph is not None and built.source_side is not None:
                    monolingual = statement.arrow == "=>"
                    heading = Heading(
                        name,
                        text.position,
                        len(self.rules),
                        text.rank(statement.priority),
                        languages,
                        context.stage,
                        monolingual,
                        statement.is_law,
                        built.vacuous_conditions,
                    )
                    spanning = text.spanning(self._vocabulary.span)
                    self.rules.append(
                        Rule(heading, graph, built.source_side, workspace, self._notation, self._vocabulary, spanning)
                    )
        if len(self.rules) == before:
            self._report.add(self._contradiction(texts[0], name))

    def _contradiction(self, text: RuleText, name: str) -> Diagnostic:
        subject = f"the rule {name} contradicts itself: "
        return diagnose(
            self._signature, lambda builder: RuleBuilder(builder, self._notation, text), subject, text.position
        )


def _name_of(statement: syntax.Rule) -> str:
    """An unnamed rule goes by the first predicate that it mentions."""
    todo = [*statement.left.relations, *statement.right.relations][::-1]
    while todo:
        term = todo.pop()
        if isinstance(term, syntax.Named):
            return term.text
        if isinstance(term, syntax.Compound):
            todo += reversed(term.operands)
    return "unnamed"


class _Sides:
    """Reads a rule in one direction. Each side comes with the languages that its names are read in."""

    def __init__(
        self,
        reader: TermReader,
        position: Position,
        source: tuple[syntax.Side, Sequence[str]],
        target: tuple[syntax.Side, Sequence[str]],
        reversible: bool,
    ) -> None:
        self._reader, self._position, self._reversible = reader, position, reversible
        self._source, self._source_languages = source
        self._target, self._target_languages = target

    def read(self) -> RuleText:
        """One copy of the rule."""
        reader, side, languages, report = self._reader, self._source, self._source_languages, self._reader.report
        source = [reader.describe(term, languages) for term in side.relations]
        conditions = self._conditions(side.conditions)
        # `unless` as a whole must not hold, so its alternatives stay in one copy.
        exceptions = list(reader.copies(lambda: self._conditions(side.exceptions))) if side.exceptions else []
        where = [reader.describe(term, languages) for term in side.where or ()]
        target = [reader.describe(term, self._target_languages) for term in self._target.relations]
        tested = [*conditions, *(description for one in exceptions for description in one)]
        for description in [*tested, *where, *([] if self._reversible else source)]:
            forbid(description, WITH, "`with` can stand only in the relations of a target side", report)
        for description in tested:
            at_root = [step for step in description.steps if step[1] == 0]
            if at_root and all(step[0] == CALL for step in at_root):
                hint = "join the call to the node that it tests, as in `#x & call(...)`, or put it after `where`"
                report.error("a call alone is no condition", description.source.at(at_root[0][4]), hint)
        return RuleText(self._position, source, conditions, exceptions, where, target)

    def _conditions(self, term: syntax.Term | None) -> list[Description]:
        return [self._reader.describe(one, self._source_languages) for one in self._reader.conjuncts(term)]
