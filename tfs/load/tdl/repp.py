"""A grammar's REPP tokenizer. PyDelphin runs it; the files come from the grammar, so that a pickle has them too."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tfs.errors import Diagnostic, GrammarError

if TYPE_CHECKING:
    from tfs.load.tdl.model import TdlModel


def tokenizer(model: TdlModel) -> Callable[[str], Sequence[tuple[str, int, int]]]:
    """A function from a text to its tokens with their characters. Raises `GrammarError`."""
    path = model.config.file("preprocessor")
    if path is None:
        return lambda text: [(found[0], *found.span()) for found in re.finditer(r"\S+", text)]
    repp = _module(model, path, ())
    return lambda text: [(token.form, *token.lnk.data) for token in repp.tokenize(text).tokens]


def _text(model: TdlModel, path: Path, above: Sequence[Path]) -> str:
    """A file with those that it includes."""
    source = model.read(path)
    if path.resolve() in above:
        raise GrammarError(Diagnostic(f"{path.name} includes or calls itself", source.at(0)))
    within = (*above, path.resolve())
    return re.sub(r"(?m)^<(.+)", lambda found: _text(model, path.parent / found[1].strip(), within), source.text)


def _module(model: TdlModel, path: Path, above: Sequence[Path]) -> Any:
    from delphin.repp import REPP

    text, active = _text(model, path, above), {one.stem: one for one in model.config.files("preprocessor-modules")}
    modules = {
        name: _module(model, active[name], (*above, path.resolve())) if name in active else REPP.from_string("")
        for name in re.findall(r"(?m)^>(\S+)", text)
        if not name.isdigit()
    }
    try:
        # PyDelphin would read `[` and `--` inside a set as operations on sets, which Perl's expressions do not have.
        return REPP.from_string(re.sub(r"(?m)^[!:=]", r"\g<0>(?V0)", text), modules=modules, active=active)
    except Exception as error:  # from PyDelphin, or from either library of regular expressions
        raise GrammarError(Diagnostic(f"this is not REPP: {error}", model.read(path).at(0))) from None
