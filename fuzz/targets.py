"""The targets by name, each with the inputs that it starts from."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from fuzz import kernel, readers
from fuzz.readers import EXAMPLES, GERMAN_MRS, SENTENCES, example
from tfs.semantics import codecs


class Target(NamedTuple):
    run: Callable[[bytes], None]
    seeds: Callable[[], list[bytes]]
    is_text: bool = True


_GRAMMARS = [
    readers.TERMS,
    readers.BILINGUAL,
    """s :: [RELS list].  relation :: [HD top].  language de.  termin : relation.  language en.  date : relation.
    transfer de <=> en.  rule termin[HD #h] if #h & top <=> date[HD #h].  example termin -> date.""",
    """s | np | vp.  word "the mice" = np.  word sleep = vp.  phrase clause: s -> np, vp.  start sentence: s.""",
]
_TERMS = [
    'pair[L #x & (one ; many), R twin[L.FORM "a\\"b", R #y]]',
    "< 1, -2, #t & word_[N 3] | < #t > >",
    "append(#a, < `one` >) & < _, ... >",
    "number & ~(one | many) ; top",
    "L.R",
]
_REPRESENTATIONS = [
    "< ausmachen[HD #h, ARG3 #x], de:termin[HD #h, INST #x & point] >.",
    '< def[INST #x], named[NAME "Kim", INST #x & [NUM sg]], verb[ARG1 #x], card[VALUE 3] >',
    "< mrs_top, _rain_v_1[LBL #l, ARG0.TENSE past], udef_q[RSTR #h], qeq[HI #h, LO #l] >",
]
_RULES_OF_REPP = b"@version\n!(\\w+)n't\t\\1 not\n#1\n!  \t \n#\n>1\n=<[^>]+>\n>other\n:[ \\t]+\n"


def _texts(texts: list[str]) -> Callable[[], list[bytes]]:
    return lambda: [text.encode() for text in texts]


def _mrs_seeds() -> list[bytes]:
    mrss = [
        next(example("tdl/config.tdl").parse(SENTENCES[0])).semantics.to_mrs(),
        example("mtr/config.tdl").read(GERMAN_MRS).to_mrs(),
    ]
    texts = (EXAMPLES / "mrs/input.mrs").read_bytes().split(b"\n\n")
    return texts + [codecs.encode(mrs, format).encode() for mrs in mrss for format in codecs.READABLE]


def _manual_seeds() -> list[bytes]:
    """The manual's grammars, which between them have every kind of statement."""
    grammars: dict[tuple[str, str], str] = {}
    for page in ("reference/language", "guides/writing-rules", "guides/writing-grammars"):
        text = (EXAMPLES.parent / "docs" / f"{page}.md").read_text(encoding="utf-8")
        for name, block in re.findall(r"(?ms)^```tfs (\S+)[^\n]*\n(.*?)^```", text):
            grammars[page, name] = grammars.get((page, name), "") + block
    return [b"\0" + text.encode() for text in grammars.values() if 'use "' not in text]


def _files(folder: str, root: str, names: list[str], *more: bytes) -> Target:
    def seeds() -> list[bytes]:
        originals = [bytes([number]) + (EXAMPLES / folder / name).read_bytes() for number, name in enumerate(names)]
        return originals + [b"\0" + text for text in more]

    return Target(readers.files(folder, root, *names), seeds)


TARGETS = {
    "tfs": _files("termin", "termin.tfs", ["termin.tfs"], *_texts(_GRAMMARS)()),
    "tfs-syntax": _files("grammar", "english.tfs", ["english.tfs"]),
    "tfs-manual": Target(readers.files("termin", "termin.tfs", "termin.tfs"), _manual_seeds),
    "term": Target(readers.term, _texts(_TERMS)),
    "representation": Target(readers.representation, _texts(_REPRESENTATIONS)),
    "mrs": Target(readers.mrs, _mrs_seeds),
    "tdl": _files("tdl", "config.tdl", ["english.tdl", "types.tdl", "trigger.mtr", "irregs.tab"]),
    "config": _files("tdl", "config.tdl", ["config.tdl"]),
    "mtr": _files("mtr", "config.tdl", ["rules.mtr", "types.tdl", "config.tdl", "in.vpm", "out.vpm"]),
    "vpm-repp": _files("tdl", "config.tdl", ["tokenizer.rpp", "semi.vpm"], _RULES_OF_REPP),
    "sentence": Target(
        readers.sentence, _texts([*SENTENCES, "Danke! Bis dann.", "Kim sees 3 dogs. They bark, don't they?"])
    ),
    "kernel": Target(kernel.run, kernel.seeds, is_text=False),
}
