"""Reads the `set` statements of a grammar."""

from __future__ import annotations

from attrs import Factory, define

from tfs.errors import NotFoundError, Report, enumeration, suggestion
from tfs.grammar.lexicon.orthography import CASES, Orthography
from tfs.language import syntax
from tfs.language.paradigms import check_variables, read_pattern
from tfs.language.program import Context, Program
from tfs.logic.agenda import theory_of
from tfs.logic.clauses import Key
from tfs.structure.graph import Path
from tfs.structure.signature import Signature
from tfs.text.names import fold

_PAIRS = ("fold", "read", "split", "convert", "write")
_PATHS = ("relations", "index")
_FEATURES = ("daughters", "restrict", "restrict_parsing", "decided")
_OTHERS = ("label", "solve", "skip", "compounds", "capitalise", "recase", "titles", "name_parts", "unimorph")
_NAMES = (*_PATHS, *_FEATURES, *_OTHERS, *_PAIRS)


@define
class Settings:
    """The paths to a sign's `relations` and `index`, four lists of features, and the settings about spelling.

    `daughters` are deleted from a finished sign. Both charts ignore the features in `restrict`, and the parser's chart
    also those in `restrict_parsing`. Transfer must give a value to the features in `decided`.
    The types at the paths in `labels` label the nodes of a tree.
    A waiting call of one of the relations in `solved` gives a reading for each solution.
    """

    relations: Path | None = None
    index: Path | None = None
    daughters: list[int] = Factory(list)
    restrict: list[int] = Factory(list)
    restrict_parsing: list[int] = Factory(list)
    decided: list[int] = Factory(list)
    labels: list[Path] = Factory(list)
    solved: set[Key] = Factory(set)
    orthography: Orthography = Factory(Orthography)


def read_settings(program: Program, language: str | None, signature: Signature, report: Report) -> Settings:
    """Return the settings of a language, together with the settings outside every language."""
    paths = {name: (feature,) for name, feature in signature.features.items()}
    settings = Settings(paths.get("rels"), paths.get("index"))
    statements = [found for found in program.each(syntax.Setting) if found[1].language in (None, language)]
    # `fold` comes first, since it says how the values of the other settings are normalised.
    for statement, context in sorted(statements, key=lambda found: found[0].name != "fold"):
        position = context.source.at(statement.at)
        if statement.name == "unimorph":  # it has made words of a UniMorph file already
            continue
        if statement.name not in _NAMES:
            hint = suggestion(statement.name, _NAMES) or f"the settings are {enumeration(_NAMES)}"
            report.error(f"unknown setting {statement.name}", position, hint)
            continue
        for value, replacement in statement.values:
            if (replacement is not None) != (statement.name in _PAIRS) or not str(value.value).strip():
                form = '"text" -> "text"' if statement.name in _PAIRS else '"text"'
                report.error(f"a value of {statement.name} is written {form}", context.source.at(value.at))
            elif replacement is not None:
                _add_pair(settings.orthography, statement.name, value, replacement, context, report)
            else:
                try:
                    _add(settings, statement.name, str(value.value), signature)
                except NotFoundError as error:
                    report.error(str(error), context.source.at(value.at))
    return settings


def _add(settings: Settings, name: str, value: str, signature: Signature) -> None:
    orthography = settings.orthography
    if name in _PATHS:
        setattr(settings, name, signature.path(value))
    elif name in _FEATURES:
        getattr(settings, name).extend(signature.path(value))
    elif name == "label":
        settings.labels.append(signature.path(value))
    elif name == "solve":
        settings.solved |= _relations_behind(fold(value), signature)
    elif name == "skip":
        orthography.skipped.add(orthography.normalise(value))
    elif name == "titles":
        orthography.titles.add(orthography.normalise(value))
    elif name == "name_parts":
        orthography.name_parts.add(fold(value))
    elif name == "compounds":
        orthography.joiner = value
    elif name == "recase":
        if value not in CASES:
            raise NotFoundError(f"the values of recase are {enumeration(list(CASES))}")
        orthography.recased.add(value)
    else:
        orthography.capitalised_by.append(value)


def _relations_behind(name: str, signature: Signature) -> set[Key]:
    """Return the relations of a name, in any language, and all relations that they call."""
    relations = theory_of(signature).relations
    found = [key for key in relations if key[0].rpartition("/")[2] == name]
    if not found:
        raise NotFoundError(f"unknown relation {name}")
    for key in found:
        found += relations[key].called.difference(found)
    return set(found)


def _add_pair(
    orthography: Orthography,
    name: str,
    value: syntax.Value,
    replacement: syntax.Value,
    context: Context,
    report: Report,
) -> None:
    if name == "fold":
        orthography.folds.append((fold(str(value.value)), fold(str(replacement.value))))
        return
    if name != "write":
        value = syntax.Value(orthography.normalise(str(value.value)), value.at)
        replacement = syntax.Value(orthography.normalise(str(replacement.value)), replacement.at)
    before, after = read_pattern(value, context, report, True), read_pattern(replacement, context, report)
    if check_variables(after, before.variables, replacement, context, report):
        pairs = {"read": orthography.readings, "split": orthography.splits, "convert": orthography.conversions}
        pairs.get(name, orthography.writings).append((before, after))
