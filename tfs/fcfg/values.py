"""The categories and feature values of an `.fcfg` grammar as Python objects, and their text in NLTK's notation."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from attrs import Factory, define, frozen

from tfs.errors import Error

CATEGORY, SLASH = "*type*", "*slash*"
"""The features in which `S/NP` holds its name `S` and its gap `NP`. NLTK gives these features the same names."""

VARIABLE_IN_TERM = re.compile(r"[?@]\w+")


@frozen
class Variable:
    """A variable such as `?n`. In a lambda term, a name such as `@x` is a variable too."""

    name: str


@define(eq=False)
class Structure:
    """A category such as `NP[NUM=sg]`, or a nested structure such as `[NUM=sg]`."""

    features: dict[str, Value] = Factory(dict)


@define(eq=False)
class ValueList:
    """A list such as `[a, ?x]`. Two lists unify item by item."""

    items: list[Value] = Factory(list)


@frozen
class Collection:
    """A tuple `(a, b)` or a set `{a, b}`. One that `is_sum`, such as `(?a + ?b)`, still waits for a variable."""

    is_set: bool
    is_sum: bool
    items: tuple[Value, ...]


@frozen(cache_hash=True)
class LambdaTerm:
    """A term such as `<?subj(?vp)>`. `arguments` has a value for each of the text's variables, from left to right."""

    text: str
    arguments: tuple[Value, ...]

    @classmethod
    def of(cls, text: str) -> LambdaTerm:
        """Return the term whose variables have no values yet."""
        return cls(text, tuple(map(Variable, dict.fromkeys(VARIABLE_IN_TERM.findall(text)))))

    def filled(self, texts: Iterable[str]) -> str:
        """Return the term's text with other texts in the place of its variables."""
        replacements = dict(zip(dict.fromkeys(VARIABLE_IN_TERM.findall(self.text)), texts, strict=True))
        return VARIABLE_IN_TERM.sub(lambda found: replacements[found[0]], self.text)

    def unreduced(self) -> str:
        """Return the term's text with its arguments put in."""
        return self.filled(
            f"({value.unreduced()})" if isinstance(value, LambdaTerm) else format_value(value)
            for value in self.arguments
        )


Value = Structure | ValueList | Collection | LambdaTerm | Variable | str | int | None
Complex = Structure | ValueList
"""The values that two features can share."""
Opaque = Collection | LambdaTerm
"""The values that unification does not look into. Two of them unify only if they are equal."""


def collection(is_set: bool, is_sum: bool, items: Iterable[Value]) -> Value:
    """Make a tuple or a set. The parts of a sum are joined as soon as none of them is a variable.

    >>> format_value(collection(False, True, ["a", collection(False, False, ["b", "c"])]))
    '(a, b, c)'
    """

    def spliced(parts: Iterable[Value], of_sums: bool) -> Iterator[Value]:
        for part in parts:
            is_alike = isinstance(part, Collection) and (part.is_set, part.is_sum) == (is_set, of_sums)
            yield from part.items if is_alike and isinstance(part, Collection) else [part]

    parts = list(spliced(items, True) if is_sum else items)
    if is_sum and not any(isinstance(part, Variable) for part in parts):
        parts, is_sum = list(spliced(parts, False)), False
    if is_sum and len(parts) == 1:
        return parts[0]
    return Collection(is_set, is_sum, tuple(sorted(dict.fromkeys(parts), key=format_value) if is_set else parts))


def parts_of(value: Value) -> Iterable[Value]:
    """Return the values that a value is directly made of."""
    if isinstance(value, Structure):
        return value.features.values()
    if isinstance(value, LambdaTerm):
        return value.arguments
    return value.items if isinstance(value, (ValueList, Collection)) else ()


def within(values: Iterable[Value]) -> list[Value]:
    """Return some values and all values inside them. A shared structure is listed for each place, but entered once."""
    found, entered = list(values), set()
    for value in found:
        if not isinstance(value, str) and id(value) not in entered:
            entered.add(id(value))
            found += parts_of(value)
    return found


def written_size(root: Value, sizes: dict[int, int]) -> int:
    """Count the values in the text of a value, where a tuple or a term is repeated for each place that shares it."""
    if id(root) in sizes:
        return sizes[id(root)]
    sizes[id(root)] = 1
    size = 1 + sum([1 if isinstance(part, str) else written_size(part, sizes) for part in parts_of(root)])
    if isinstance(root, Opaque):
        sizes[id(root)] = size
    return size


@contextmanager
def within_stack() -> Iterator[None]:
    """Give a clear error for a value that a long sentence has nested too deeply."""
    try:
        yield
    except RecursionError:
        raise Error("a label of this sentence is nested too deeply for Python's stack") from None


def format_value(root: Value, term_text: Callable[[LambdaTerm], str] = LambdaTerm.unreduced) -> str:
    """Return a value as NLTK prints it, such as `S[-INV]/NP[]`."""
    uses = Counter(value for value in within([root]) if isinstance(value, Complex))
    tags: dict[Complex, int] = {}

    def text_of(value: Value, lead: str = "") -> str:
        if isinstance(value, Complex):
            if value in tags:
                return f"->({tags[value]})"
            if uses[value] > 1:
                lead += f"({tags.setdefault(value, len(tags) + 1)})"
            return lead + (
                matrix(value) if isinstance(value, Structure) else f"[{', '.join(map(text_of, value.items))}]"
            )
        if isinstance(value, Collection):
            items = list(map(bare, value.items))
            inside = ("+" if value.is_sum else ", ").join(sorted(set(items)) if value.is_set else items)
            return lead + (f"{{{inside or '/'}}}" if value.is_set else f"({inside})")
        if isinstance(value, LambdaTerm):
            return f"{lead}<{term_text(value)}>"
        return lead + (value.name if isinstance(value, Variable) else repr(value))

    def bare(value: Value) -> str:
        return (
            value if isinstance(value, str) else term_text(value) if isinstance(value, LambdaTerm) else text_of(value)
        )

    def matrix(structure: Structure) -> str:
        features = structure.features
        pairs = [
            f"{'+' if value else '-'}{name}" if isinstance(value, bool) else name + text_of(value, "=")
            for name, value in sorted(features.items())
            if name not in (CATEGORY, SLASH)
        ]
        slash = text_of(features[SLASH], "/") if SLASH in features else ""
        return f"{bare(features.get(CATEGORY, ''))}[{', '.join(pairs)}]{slash}"

    return text_of(root)
