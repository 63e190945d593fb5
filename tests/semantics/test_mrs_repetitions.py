"""An MRS that says one thing twice is refused at the second mention, in every format and under every grammar."""

from pathlib import Path

import pytest

import tfs
from tfs.errors import Source
from tfs.semantics import codecs

EXAMPLES = Path(__file__).parents[2] / "examples"


def simple(roles, rest=""):
    return f"[ TOP: h0 RELS: <\n [ _a_v<0:3> LBL: h1 {roles} ] > {rest} ]"


def json(arguments, variables=""):
    relation = f'{{"label": "h1", "predicate": "_a_v", "arguments": {{{arguments}}}}}'
    return f'{{"top": "h0",\n "relations": [{relation}], "variables": {{{variables}}}}}'


def xml(*pairs):
    return f'<mrs><label vid="0"/>\n<ep surface="犬"><pred>_a_v</pred><label vid="1"/>{"".join(pairs)}</ep></mrs>'


def pair(role, *numbers):
    properties = "".join(f"<extrapair><path>NUM</path><value>{one}</value></extrapair>" for one in numbers)
    return f'<fvpair><rargname>{role}</rargname><var vid="2" sort="x">{properties}</var></fvpair>'


TWO_VALUES = "x2 has NUM with two values, sg and pl"
FAULTY = [
    (simple("ARG1: x2 ARG1: x3"), "this predication has ARG1 twice", "ARG1"),
    (simple("ARG1: x2 [ x NUM: sg ] arg1: x2"), "this predication has arg1 twice", "arg1"),
    (simple('CARG: "a" CARG: "b"'), "this predication has CARG twice", "CARG"),
    (simple("LBL: h2"), "this predication has LBL twice", "LBL"),
    (simple("ARG1: x2 [ x NUM: sg NUM: pl ]"), TWO_VALUES, "NUM"),
    (simple("ARG1: x2 [ x NUM: sg ] ARG2: X2 [ NUM: pl ]"), TWO_VALUES, "NUM"),
    (simple("ARG1: x2 [ x NUM: sg ]", "ICONS: < e3 focus x2 [ x NUM: pl ] >"), TWO_VALUES, "NUM"),
    (simple("", "LTOP: h1"), "this MRS has TOP twice", "LTOP"),
    (simple("", "RELS: < >"), "this MRS has RELS twice", "RELS"),
    (json('"ARG1": "x2", "ARG1": "x3"'), "this predication has ARG1 twice", '"ARG1'),
    (json('"ARG1": "x2", "arg1": "x3"'), "this predication has arg1 twice", '"arg1'),
    (json('"ARG1": "x2"', '"x2": {"properties": {"NUM": "sg", "NUM": "pl"}}'), TWO_VALUES, '"NUM'),
    (json('"ARG1": "x2"', '"x2": {"properties": {"NUM": "sg"}}, "x2": {}'), "this object has x2 twice", '"x2'),
    (xml(pair("ARG1"), pair("ARG1")), "this predication has ARG1 twice", "<fvpair"),
    (xml('<label vid="5"/>'), "this predication has LBL twice", "<label"),
    (xml(pair("ARG1", "sg", "pl")), TWO_VALUES, "<extrapair"),
    (xml(pair("ARG1", "sg"), pair("ARG2", "pl")), TWO_VALUES, "<extrapair"),
]


@pytest.mark.parametrize(("text", "message", "culprit"), FAULTY)
def test_the_second_mention_is_an_error(text, message, culprit):
    with pytest.raises(tfs.ReadError) as caught:
        codecs.decode(Source("<input>", "\n " + text), codecs.recognise(text))
    (diagnostic,) = caught.value.diagnostics
    assert (diagnostic.message, diagnostic.position.offset) == (message, 2 + text.rindex(culprit))


@pytest.mark.parametrize(
    "text",
    [
        simple("ARG1: x2 [ x NUM: sg ] ARG2: x2 [ x NUM: SG ] ARG3: x3 [ x NUM: pl ]"),
        simple('CARG: "ARG1: x2 ] [" ARG1: x2 ] [ _10:30_n "LBL:" LBL: h1 ARG1: x2'),
        json('"ARG1": "x2", "CARG": "\\"ARG1\\": {"', '"x2": {"properties": {"NUM": "sg", "NUM": "sg"}}'),
        xml(pair("ARG1", "sg"), pair("ARG2", "sg")),
    ],
)
def test_a_property_may_be_repeated_with_its_value_and_a_string_is_only_text(text):
    assert codecs.decode(Source("<input>", text), codecs.recognise(text)).rels[0].args["ARG1"] == "x2"


@pytest.mark.parametrize("grammar", ["mrs/ja-en.tfs", "delphin/nl-en/config.tdl", "delphin/dutch/config.tdl"])
def test_every_kind_of_grammar_refuses_it(grammar):
    with pytest.raises(tfs.ReadError, match=r"2:\d+: error: this predication has ARG1 twice"):
        tfs.load(EXAMPLES / grammar).read(FAULTY[0][0])
