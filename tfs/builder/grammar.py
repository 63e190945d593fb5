"""`GrammarBuilder`, which collects the sections of a grammar, and compiles or saves them."""

from __future__ import annotations

import copy
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import evolve

from tfs import library
from tfs.arguments import checks_arguments
from tfs.builder import spelling
from tfs.builder.sections import Contents, Declarations, Rules, transfer_heading
from tfs.builder.spelling import UnfitError, shown
from tfs.builder.statements import Part, Statement, blaming, caller
from tfs.builder.writing import declarations, write
from tfs.errors import BuiltSource, Diagnostic, GrammarError, NotFoundError
from tfs.limits import Limits
from tfs.load import compile_grammar
from tfs.load.grammar import Grammar
from tfs.load.notations import compile_declarations
from tfs.logic.functions import by_name
from tfs.text import saving
from tfs.text.files import Files, locate

if TYPE_CHECKING:
    from tfs.builder.classes import Classes

# The notation cannot leave a language or a transfer again, so the sections stand in this order.
_ORDER = ("shared", "stage", "language", "transfer")
_HINTS = {
    "unknown type": "declare the type, or write String(...) if a string is meant",
    "a constraint cannot make": "declare a subtype with type(..., under=...)",
    "a rule with .* needs a `transfer`": "add the rule to the section that transfer(left, right) returns",
    "the grammar has no feature RELS": 'declare RELS in a constraint, or call setting("relations", "PATH")',
    ".* is a shared type that is not of this class": "give the predicate another name with name=...",
    ".* is a type of several languages|the current language": "choose the language with Name(..., language=...)",
}


class GrammarBuilder(Declarations, Rules):
    """Builds a grammar from Python values. What is stated on the builder itself holds for all languages.

    A type or a feature may be used before it is declared. An error names the call that caused it.

    Args:
        relations: Python functions that a `Call` can name, as for `tfs.load`. A saved file needs them again.

    >>> from tfs.builder import GrammarBuilder
    >>> b = GrammarBuilder()
    >>> b.partition("num", ["sg", "pl"])
    >>> b.constraint("sign", {"NUM": "num"})
    >>> b.partition("sign", ["s", "np", "vp"])
    >>> b.word("dogs", {"_type": "np", "NUM": "pl"})
    >>> b.word("bark", "vp", forms={"barks": {"NUM": "sg"}, "bark": {"NUM": "pl"}})
    >>> num = {}
    >>> b.phrase("clause", "s", [{"_type": "np", "NUM": num}, {"_type": "vp", "NUM": num}])
    >>> b.start("sentence", "s")
    >>> print(next(b.compile().parse("dogs bark")).tree)
    (clause (dogs "dogs") (bark "bark"))
    """

    @checks_arguments
    def __init__(
        self, *, relations: Mapping[str, Callable[..., object]] | Iterable[Callable[..., object]] | None = None
    ) -> None:
        super().__init__(Contents(), ("shared",), None)
        self._functions = by_name(relations)

    def language(self, name: str) -> Declarations:
        """Return the section for the types, words and phrase rules of a language."""
        with blaming(caller(f"the language {shown(name)}")):
            key = ("language", f"language {spelling.name(name)}")
        self._open("the language", name, key)
        return Declarations(self._contents, key, name)

    def transfer(self, left: str, right: str) -> Rules:
        """Return the section for the rules between two languages."""
        with blaming(caller(f"the transfer {shown((left, right))}")):
            key = ("transfer", transfer_heading((left, right)))
        self._open("the transfer", (left, right), key)
        return Rules(self._contents, key, (left, right))

    @checks_arguments
    def classes(self, classes: Classes) -> None:
        """Declare the types and features of some classes. Their instances can then stand in terms."""
        with blaming(caller("the classes")):
            self._contents.schema.include(classes.schema)
        classes.schema.declare(self)

    @checks_arguments
    def compile(self, *, limits: Limits | None = None) -> Grammar:
        """Return the grammar. Later changes to the builder do not affect it.

        Raises:
            GrammarError: The grammar does not load. The error names the call behind each fault.
        """
        sections = self._sections()
        with _hints_for_python():
            # Only the declarations tell whether a feature takes strings, so they are compiled first.
            signature = None
            if any(node.kind in ("open", "open type") for section in sections for one in section for node in one.nodes):
                signature = compile_declarations(Files(declarations(sections)), limits or Limits(), self._functions)
            return compile_grammar(Files(write(sections, signature)), limits, relations=self._functions)

    def to_text(self) -> str:
        """Return the grammar in the notation, for `tfs.loads`. Raises `GrammarError` if the grammar does not load."""
        return self.compile().internal.files.sources[0].text

    @checks_arguments
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the grammar as a `.tfs` file. Its `use` statements find their files from that file's folder.

        Raises:
            GrammarError: The grammar does not load, or it uses the very file that would be written.
            tfs.Error: The file cannot be written.
        """
        grammar, target = self.compile(), Path(path)
        sections = [[_seen_from(target, one) for one in section] for section in self._sections()]
        saving.write(target, write(sections, grammar.signature).text.encode())

    def _sections(self) -> list[list[Statement]]:
        sections = self._contents.sections
        return [sections[key] for key in sorted(sections, key=lambda key: _ORDER.index(key[0]))]


@contextmanager
def _hints_for_python() -> Iterator[None]:
    """Give the faults of a built grammar hints that speak of Python calls, and not of the notation."""

    def hinted(fault: Diagnostic) -> Diagnostic:
        is_built = fault.position is not None and isinstance(fault.position.source, BuiltSource)
        hints = (hint for beginning, hint in _HINTS.items() if is_built and re.match(beginning, fault.message))
        return fault if (fault.hint or "").startswith("did you mean") else evolve(fault, hint=next(hints, fault.hint))

    try:
        yield
    except GrammarError as error:
        raise GrammarError(*map(hinted, error.diagnostics)) from None


def _seen_from(target: Path, statement: Statement) -> Statement:
    """Return a statement as the file `target` must have it. A `use` names its file from the folder of `target`."""
    if statement.used_file is None:
        return statement
    used = locate(Path(), statement.used_file)[0].resolve()
    with blaming(statement.call):
        if used == target.resolve():
            raise UnfitError(f"the grammar cannot be saved as {target}, since it uses that file")
        if _leads_to(used, statement.used_file, target):
            return statement
        name = str(used) if library.name_of(used) else os.path.relpath(used, target.parent.resolve())
        moved = copy.copy(statement)
        moved.parts = [Part("", f"use {spelling.string(Path(name).as_posix())}"), *statement.parts[1:]]
    return moved


def _leads_to(used: Path, name: str, target: Path) -> bool:
    """Tell whether a `use` in the file `target` would find the file `used` under a name."""
    if (target.parent / f"{name}.tfs").resolve() == target.resolve():
        return False
    try:
        return locate(target.parent, name)[0].resolve() == used
    except NotFoundError:
        return False
