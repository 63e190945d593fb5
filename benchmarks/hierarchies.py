"""Loading large hierarchies from text, and printing a type that has no name."""

from collections.abc import Iterator

import tfs
from benchmarks.table import Row, once

SECONDS = 10


def names(prefix: str, count: int, separator: str) -> str:
    return separator.join(f"{prefix}{n}" for n in range(count))


def each(statement: str, count: int) -> str:
    return "\n".join(statement.format(n=n, next=n + 1, few=n % 200) for n in range(count))


def shapes(shrink: int = 1) -> dict[str, tuple[str, str]]:
    """For each shape, a grammar and a type expression in it. `shrink` divides the sizes."""
    lexicon, wide, deep = 40_000 // shrink, 5_000 // shrink, 2_000 // shrink
    return {
        "40 independent partitions of one type": (each("t = a{n} | b{n} | c{n}.", 40), "a0 & ~b20 & c39"),
        f"{lexicon:,} members": (f"t :: [F top].\n{each('m{n} : t.', lexicon)}", "t & ~m0 & ~m1"),
        f"{lexicon:,} members of 200 subtypes": (
            f"{names('s', 200, ', ')} < t.\n{each('m{n} : s{few}.', lexicon)}",
            "s1 & ~m1",
        ),
        f"a partition of {wide:,} parts": (f"t = {names('p', wide, ' | ')}.", "t & ~p1 & ~p7"),
        f"{wide:,} overlapping subtypes": (f"t :: [F top].\n{each('s{n} < t.', wide)}", "s1 & s2 & ~s7"),
        f"a union of {wide:,} types": (f"t = {names('s', wide, ' ; ')}.", "t & ~s1"),
        f"a binary tree of {wide:,} partitions": (
            "\n".join(f"t{n} = t{2 * n + 1} | t{2 * n + 2}." for n in range(wide)),
            f"t0 & ~t{wide}",
        ),
        f"a chain {deep:,} deep": (f"t0 :: [F top].\n{each('t{next} < t{n}.', deep)}", f"t5 & ~t{deep}"),
        f"a chain of {deep:,} partitions": (each("t{n} = t{next} | leaf{n}.", deep), f"leaf5 ; t{deep}"),
        f"{wide:,} members that partition their type": (
            f"{names('m', wide, ', ')} : t.\nt = {names('m', wide, ' | ')}.",
            "t & ~m1 & ~m7",
        ),
        f"{wide:,} members, paired in partitions": (
            each("a{n}, b{n} : t.  pair{n} = a{n} | b{n}.", wide // 2),
            "t & ~pair1",
        ),
        f"{deep:,} subtypes with a constraint each": (each("s{n} < t.  s{n} :: [F{n} top].", deep), "s1 & s2"),
        "40 partitions whose parts have a supertype": (
            each("t = a{n} | b{n}.  marked{n} < u.  a{n} < marked{n}.", 40),
            "a0 & b39",
        ),
        "40 overlapping unions of one type": (each("t = a{n} ; b{n}.", 40), "a0 & ~b39"),
        "40 partitions of one type by another's subtypes": (
            each("u = a{n} | b{n}.", 40) + each("t = c{n} | d{n}.  c{n} < a{n}.", 40),
            "c0 & b39",
        ),
        "40 disjoint pairs of subtypes": (each("a{n} < t.", 40) + each("b{n} < t.  a{n} | b{n}.", 40), "a0 & b39"),
        "40 subtypes that exclude one another in pairs": (
            each("a{n} < t.", 40) + each("b{n} < t & ~a{n}.", 40),
            "a0 & b39",
        ),
    }


def run() -> Iterator[Row]:
    tfs.loads("warm < up.")
    for shape, (text, expression) in shapes().items():
        yield Row(shape, once(lambda text=text, one=expression: str(tfs.loads(text).type(one))), goal=SECONDS)
