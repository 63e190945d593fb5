"""Reading DMRS and EDS."""

import importlib
from pathlib import Path

import pytest
from delphin import dmrs, eds
from delphin.codecs import simplemrs
from delphin.mrs import is_isomorphic

import tfs
from tfs.errors import Source
from tfs.semantics import codecs

FORMATS = [format for format in codecs.READABLE if format not in codecs.MRS_FORMATS]
OWLS = """[ TOP: h0 INDEX: e2 [ e TENSE: past ] RELS: <
    [ _almost_x<0:6> LBL: h4 ARG0: e20 ] [ _every_q<7:12> LBL: h4 ARG0: x3 [ x NUM: sg ] RSTR: h5 BODY: h6 ]
    [ _old_a_1<13:16> LBL: h7 ARG0: e8 ARG1: x3 ] [ _owl_n_1<17:20> LBL: h7 ARG0: x3 ]
    [ neg<21:24> LBL: h1 ARG0: e9 ARG1: h10 ] [ _see_v_1<25:28> LBL: h11 ARG0: e2 ARG1: x3 ARG2: x12 ]
    [ proper_q<29:35> LBL: h13 ARG0: x12 RSTR: h14 BODY: h15 ]
    [ named<29:35> LBL: h16 ARG0: x12 CARG: "O\\"N (e) {il}" ] >
    HCONS: < h0 qeq h1 h5 qeq h7 h10 qeq h11 h14 qeq h16 > ]"""


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads('use "hierarchy/mrs".  _owl_n_1, _cat_n_1 : relation.  rule _owl_n_1 => _cat_n_1.')


@pytest.mark.parametrize("indent", [False, True])
@pytest.mark.parametrize("format", FORMATS)
def test_what_is_written_is_recognised_read_and_written_again_unchanged(grammar, format, indent):
    text = codecs.encode(simplemrs.decode(OWLS), format, indent)
    assert codecs.recognise(text) == format
    assert codecs.encode(grammar.read(text).to_mrs(), format, indent) == text
    assert codecs.encode(next(grammar.transfer(text)).target.to_mrs(), format, indent) == text.replace("owl", "cat")


@pytest.mark.parametrize("format", ["simpledmrs", "dmrsjson", "dmrx"])
def test_a_dmrs_gives_back_its_mrs(format):
    mrs = simplemrs.decode(OWLS)
    assert is_isomorphic(codecs.decode(Source("in", codecs.encode(mrs, format)), format), mrs)


@pytest.mark.parametrize("indent", [False, True])
@pytest.mark.parametrize("format", FORMATS)
def test_a_file_of_pydelphin_is_cut_into_its_graphs(format, indent):
    mrs = simplemrs.decode(OWLS.replace('\\"', ""))
    mrs.identifier = "first"
    graph = (eds if format.startswith("eds") else dmrs).from_mrs(mrs)
    lines = importlib.import_module(f"delphin.codecs.{format}").dumps([graph] * 3, indent=indent).splitlines()
    for named in (None, format):
        texts = [text for _, text in codecs.split(lines, named)]
        assert [codecs.recognise(text) for text in texts] == [format] * 3
        assert [len(codecs.decode(Source("in", text), format).rels) for text in texts] == [8] * 3


def test_a_grammar_without_rules_converts_between_formats():
    [result] = tfs.load("hierarchy/mrs").transfer("{e2: e2:_rain_v_1{e TENSE past}[]}")
    assert result.target.write("simpledmrs") == "dmrs { [top=10000 index=10000] 10000 [_rain_v_1 e TENSE=past]; }"


def test_an_unfinished_graph_costs_no_other():
    lines = ["dmrs { 1 [a e];", "{e2: e2:a[]", "(e1 / a :cvarsort e", "dmrs { 1 [a e]; }"]
    assert list(codecs.split(lines)) == list(enumerate(lines, 1))


@pytest.mark.parametrize("format", ["simpledmrs", "dmrsjson", "dmrx"])
def test_a_quantifier_without_a_restriction_stays_a_quantifier(grammar, format):
    text = codecs.encode(simplemrs.decode(OWLS.replace("h14 qeq h16", "")), format)
    assert grammar.read(text).write(format) == text


def test_the_top_is_not_confused_with_a_node_that_looks_the_same():
    mrs = codecs.decode(Source("in", "dmrs { [top=2] 1 [a e]; 2 [a e]; 2:ARG1/H -> 1; }"), "simpledmrs")
    assert mrs.hcons[0].lo == mrs.rels[1].label


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dmrs { 1 [a e];\n 1:ARG1/NEQ -> 7; }", r"(?s)2:16.*no node has the name: 7"),
        ("dmrs { 1 [a e]; 1 [b e]; }", "two nodes have the same name: 1"),
        ("dmrs { 1 [a e]; 2 [b x]; 1:ARG1/QEQ -> 2; }", "expected EQ, NEQ, H or HEQ"),
        ("dmrs { 1 [a e]; 2 [b x]; 1:ARG1/EQ -> 2; 1:ARG1/EQ -> 1; }", "a role of its own"),
        ("dmrs { 1 [a e];", "before its closing }"),
        ("{e2: e2:a[ARG1 x9]}", r"(?s)1:16.*no node has the name: x9"),
        ("(e1 / a :cvarsort e :ARG1-NEQ x9)", "no node has the name: x9"),
        ("(e1 / a :cvarsort e :ARG1 (x2 / b))", "expected a link such as"),
        ("(e1 / a :cvarsort e\n :ARG1-EQ (x2 / b)", "1:1: .*never closed"),
        ('{"nodes": [{"nodeid": 1}]}', "the key 'predicate' is missing"),
    ],
)
def test_a_faulty_graph_is_refused(grammar, text, message):
    with pytest.raises(tfs.ReadError, match=message):
        grammar.read(text)


@pytest.mark.parametrize("format", FORMATS)
def test_a_tdl_grammar_generates_from_the_graph_of_its_parse(format):
    english = tfs.load(Path(__file__).parents[2] / "examples" / "tdl" / "config.tdl")
    text = codecs.encode(next(english.parse("The sea cows will sleep.")).semantics.to_mrs(), format)
    assert next(english.generate(text)).lower().startswith("the sea cows will sleep")
    assert format.startswith("eds") or codecs.encode(english.read(text).to_mrs(), format) == text
