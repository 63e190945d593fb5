"""Groups the clauses of a program by relation, and finds the relations that are templates."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from tfs.errors import NotFoundError, Position, enumeration, suggestion
from tfs.language import syntax
from tfs.logic.builtins import BUILT_IN
from tfs.logic.clauses import Key
from tfs.logic.functions import ByName, keys_of
from tfs.text.names import spell

if TYPE_CHECKING:
    from tfs.language.program import Context, Program


class RelationSignature(NamedTuple):
    """The declared `types` of a relation's arguments, followed by that of its result."""

    name: str
    types: tuple[int, ...]
    position: Position


class Definitions:
    """The uncompiled clauses of each relation. A relation is identified by its name and its number of arguments.

    A template is a relation whose calls the compiler unfolds, like macros. A relation is a template if it has no
    arguments or only one clause, is not recursive, and has no `delay`.

    Where several languages define a relation of the same name, each language also gets a relation of its own, such as
    `de/plural`. That relation has the language's clauses and the shared ones, and calls within the language go to it.
    A language also gets its own relation if it has a signature for clauses that are not all its own.
    """

    def __init__(self, program: Program | None = None, functions: ByName | None = None) -> None:
        self.functions = functions or {}
        """The Python functions that define further relations."""
        self.computed = frozenset(keys_of(self.functions))
        statements, delays = (program.each(syntax.Clause), program.each(syntax.Delay)) if program else ([], [])
        self.clauses: dict[Key, list[tuple[syntax.Clause, Context]]] = defaultdict(list)
        for clause, context in statements:
            self.clauses[clause.name, len(clause.arguments)].append((clause, context))
        self.signatures: dict[Key, RelationSignature] = {}
        """`declare_signatures` fills this table, once the types are known."""
        signed: dict[Key, list[str]] = defaultdict(list)
        for signature, context in program.each(syntax.RelationSignature) if program else ():
            signed[signature.name, len(signature.arguments)] += context.languages
        self._languages: dict[Key, list[str]] = {}
        for (name, arity), clauses in list(self.clauses.items()):
            owners = dict.fromkeys([*(context.language for _, context in clauses), *signed.get((name, arity), ())])
            languages = [language for language in owners if language]
            if len(owners if signed.get((name, arity)) else languages) > 1:
                self._languages[name, arity] = languages
                for language in languages:
                    own = [(clause, context) for clause, context in clauses if context.language in (None, language)]
                    self.clauses[f"{language}/{name}", arity] = own
        delayed = {key for delay, context in delays for key in self.delayed_by(delay, context)}
        calls = {
            key: {
                self.key(*called, context.languages)
                for clause, context in clauses
                for called in _calls([*clause.arguments, clause.result, *clause.where])
            }
            for key, clauses in self.clauses.items()
        }
        suspects = _possibly_recursive(calls)
        self.templates = {
            key
            for key, clauses in self.clauses.items()
            if (len(clauses) == 1 or (clauses and key[1] == 0))
            and key not in delayed
            and not (key in suspects and key in _reachable(key, calls))
        }

    def key(self, name: str, arity: int, languages: Sequence[str]) -> Key:
        """Return the relation that a call means in a term whose names are looked up in `languages`."""
        if len(languages) == 1 and (own := (f"{languages[0]}/{name}", arity)) in self.clauses:
            return own
        return name, arity

    def delayed_by(self, delay: syntax.Delay, context: Context) -> list[Key]:
        """The relations that a delay holds for: the joint relation, and that of each language concerned."""
        key = delay.name, len(delay.arguments)
        return list(dict.fromkeys([key, *self.keys_meant(*key, context)]))

    def keys_meant(self, name: str, arity: int, context: Context) -> list[Key]:
        """The relations that a declaration speaks of: that of its language or, outside all languages, each of them."""
        others = () if context.language else self._languages.get((name, arity), ())
        return [self.key(name, arity, context.languages), *(self.key(name, arity, [other]) for other in others)]

    def signature_of(self, key: Key, context: Context) -> RelationSignature | None:
        """Return the signature for a clause of a relation. In a joint relation, that may be its language's."""
        return self.signatures.get(key) or self.signatures.get(self.key(*key, context.languages))

    def check(self, key: Key) -> None:
        """Raise `NotFoundError`, with a message and a hint as its arguments, if a relation is not defined."""
        if key not in self.clauses and key not in BUILT_IN and key not in self.computed:
            known = {*BUILT_IN, *self.clauses, *self.computed}
            arities = [str(arity) for name, arity in sorted(known) if name == key[0]]
            if arities:
                plural = "" if arities == ["1"] else "s"
                message = f"{spell(key[0])} takes {enumeration(arities, 'or')} argument{plural}, not {key[1]}"
                raise NotFoundError(message, None)
            raise NotFoundError(f"unknown relation {spell(key[0])}", suggestion(key[0], {name for name, _ in known}))


def _calls(terms: Iterable[syntax.Term]) -> Iterator[Key]:
    todo = list(terms)
    while todo:
        term = todo.pop()
        if isinstance(term, syntax.Call):
            yield term.name, len(term.arguments)
        todo += syntax.parts_of(term)


def _possibly_recursive(calls: dict[Key, set[Key]]) -> set[Key]:
    """Return the relations that are left after repeatedly removing those that nothing calls. Only these can recurse."""
    callers = Counter(called for keys in calls.values() for called in keys)
    free = [key for key in calls if not callers[key]]
    for key in free:
        for called in calls.get(key, ()):
            callers[called] -= 1
            if not callers[called]:
                free.append(called)
    return calls.keys() - free


def _reachable(key: Key, calls: dict[Key, set[Key]]) -> set[Key]:
    """Return the relations that a relation calls, directly or indirectly."""
    seen = set(calls.get(key, ()))
    queue = list(seen)
    for current in queue:
        new = calls.get(current, set()) - seen
        seen |= new
        queue += new
    return seen
