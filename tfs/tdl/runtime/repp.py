"""A grammar's REPP tokenizer. PyDelphin runs it; the files come from the grammar, so that a pickle has them too."""

from __future__ import annotations

import functools
import importlib.util
import re
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tfs.errors import Diagnostic, Error, GrammarError, LimitError
from tfs.limits import Budget, Limits
from tfs.tdl.reading.contents import DEEPEST_INCLUSION, too_deep_an_inclusion
from tfs.text.quotes import plain_sentence
from tfs.text.regex import Expression

if TYPE_CHECKING:
    from tfs.tdl.reading.model import TdlModel

Word = tuple[str, int, int]
"""A token's form, and the characters of the text that it stands for."""

_Span = tuple[int, int]
_GROUP = re.compile(r"\\(?:([1-9][0-9]?)|g<(\w+)>|.)")
_PERL = "(?V0)"
"""Without it, PyDelphin reads `[` and `--` inside a set as operations on sets, and warns if that fails."""
_IMPORT_LOCK = threading.Lock()


class Tokenizer:
    """Raises `GrammarError`. Without a `preprocessor`, words end at white space."""

    def __init__(self, model: TdlModel) -> None:
        self._typography, self._limits = model.typography, model.signature.limits
        self._position = model.config.position("preprocessor")
        self._path = model.config.file("preprocessor")
        self._repp = None if self._path is None else _module(model, self._path, ())
        _limit_time(self._repp, model.signature.limits)
        pattern = r"\s+" if self._repp is None else self._repp.tokenize_pattern or r"[ \t]+"
        try:
            self._separator = Expression(pattern, model.signature.limits)
        except re.error as error:
            raise GrammarError(
                Diagnostic(f"this is not REPP: {error}", model.config.position("preprocessor"))
            ) from None

    def __call__(self, text: str) -> Sequence[Word]:
        text, spans = self._rewrite(plain_sentence(text, self._typography))
        ends = [0, *(end for found in self._separator.finditer(text) for end in found.span()), len(text)]
        return [(text[a:b], *_hull(spans[a:b])) for a, b in zip(ends[::2], ends[1::2], strict=True) if a < b]

    def _trace(self, text: str) -> Iterator[Any]:
        """PyDelphin finds some faults, such as a missing group or a group that calls itself, only as it runs."""
        assert self._repp is not None
        try:
            yield from self._repp.trace(text)
        except Error:
            raise
        except Exception as error:
            hint = "a replacement may name only groups that take part in the match, and no group may call itself"
            raise GrammarError(Diagnostic(f"a rule cannot be applied: {error}", self._position, hint)) from None

    def _rewrite(self, text: str) -> tuple[str, list[_Span]]:
        """The new text, with the origin of each character. PyDelphin's own offsets drift after some rules."""
        spans = [(n, n + 1) for n in range(len(text))]
        limits, length = self._limits, len(text)
        budget = Budget(limits, "steps", "tokenizing")
        steps = self._trace(text) if self._repp is not None else ()
        rewrites = (step for step in steps if hasattr(getattr(step, "operation", None), "replacement"))
        for count, step in enumerate(rewrites):
            rule = step.operation
            budget.check_time()
            if count > length + limits.rewrites or len(step.output) > length + limits.characters:
                name = "rewrites" if count > length + limits.rewrites else "characters"
                what = f"{self._path}: the rule !{rule.pattern.removeprefix(_PERL)} loops"
                raise LimitError(name, getattr(limits, name), what)
            text, spans = step.output, _origins(rule._re, rule.replacement, step.input, step.output, spans)
        return text, spans


def _limit_time(module: Any, limits: Limits) -> None:
    """PyDelphin has no setting for this, so each rule's compiled pattern is replaced."""
    todo, seen = [module], set()
    while todo:
        operation = todo.pop()
        if id(operation) not in seen:
            seen.add(id(operation))
            todo += getattr(operation, "operations", ())
            if hasattr(operation, "pattern"):
                operation._re = Expression(operation.pattern, limits)


def _hull(spans: Sequence[_Span]) -> _Span:
    return min(first for first, _ in spans), max(last for _, last in spans)


def _origins(pattern: Expression, template: str, old: str, new: str, spans: list[_Span]) -> list[_Span]:
    """A group keeps its characters. Literal text stands for what lay between the groups around it."""
    found: list[_Span] = []
    done = 0
    for match in pattern.finditer(old):
        if not new.startswith(match.expand(template), len(found) + match.start() - done):
            continue  # a mask kept the rule from applying here
        found += spans[done : match.start()]
        done = match.start()
        for literal, start, end in _pieces(match, template):
            edge = spans[done][0] if done < len(spans) else spans[-1][1] if spans else 0
            found += [_hull(spans[done:start] or [(edge, edge)])] * len(literal) + spans[start:end]
            done = end
        done = match.end()
    found += spans[done:]
    return found if len(found) == len(new) else [_hull(spans or [(0, 0)])] * len(new)


def _pieces(match: Any, template: str) -> Iterator[tuple[str, int, int]]:
    """Each stretch of literal text in a replacement, with the group that follows it or else the end of the match."""
    done, literal = 0, ""
    for reference in _GROUP.finditer(template):
        if name := reference[1] or reference[2]:
            literal += match.expand(template[done : reference.start()])
            done = reference.end()
            start, end = match.span(int(name) if name.isdecimal() else name)
            if start >= 0:
                yield literal, start, end
                literal = ""
    yield literal + match.expand(template[done:]), match.end(), match.end()


def _text(model: TdlModel, path: Path, above: Sequence[Path]) -> str:
    """A file with those that it includes."""
    source = model.read(path)
    if path.resolve() in above:
        raise GrammarError(Diagnostic(f"{path.name} includes or calls itself", source.at(0)))
    if len(above) > DEEPEST_INCLUSION:
        raise GrammarError(too_deep_an_inclusion(source.at(0)))
    within = (*above, path.resolve())
    return re.sub(r"(?m)^<(.+)", lambda found: _text(model, path.parent / found[1].strip(), within), source.text)


@functools.cache
def _repp_class() -> Any:
    """Importing `delphin.repp` changes the default dialect of `regex` for the whole process, which breaks NLTK.

    We run a copy of our own and put the default back, so that the module is as usual for whoever imports it later.
    """
    import regex

    spec = importlib.util.find_spec("delphin.repp")
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    with _IMPORT_LOCK:
        dialect = regex.DEFAULT_VERSION
        try:
            spec.loader.exec_module(module)
        finally:
            regex.DEFAULT_VERSION = dialect
    # With the flags that `Expression` gives, `regex` finds each pattern in its cache the second time.
    vars(module)["_compile"] = functools.partial(regex.compile, flags=regex.V0)
    return module.REPP


def _module(model: TdlModel, path: Path, above: Sequence[Path]) -> Any:
    read = _repp_class().from_string
    text, active = _text(model, path, above), {one.stem: one for one in model.config.files("preprocessor-modules")}
    modules = {
        name: _module(model, active[name], (*above, path.resolve())) if name in active else read("")
        for name in re.findall(r"(?m)^>(\S+)", text)
        if not name.isdigit()
    }
    try:
        return read(re.sub(r"(?m)^[!:=]", rf"\g<0>{_PERL}", text), modules=modules, active=active)
    except Exception as error:  # from PyDelphin, or from either library of regular expressions
        raise GrammarError(Diagnostic(f"this is not REPP: {error}", model.read(path).at(0))) from None
