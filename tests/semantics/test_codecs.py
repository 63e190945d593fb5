import importlib
import subprocess
import sys

import pytest
from delphin.codecs import simplemrs

import tfs
from tfs.errors import Source
from tfs.semantics import codecs

RAIN = "[ TOP: h0 INDEX: e2 RELS: < [ _rain_v_1<3:8> LBL: h1 ARG0: e2 [ e TENSE: pres ] ] > HCONS: < h0 qeq h1 > ]"


def inputs(text, format=None):
    return list(codecs.split(text.splitlines(keepends=True), format))


@pytest.mark.parametrize("format", codecs.MRS_FORMATS)
@pytest.mark.parametrize("indent", [False, True])
def test_the_lists_that_pydelphin_writes_are_split_recognised_and_read(format, indent):
    mrs = simplemrs.decode(RAIN)
    text = importlib.import_module(f"delphin.codecs.{format}").dumps([mrs] * 3, indent=indent)
    for given in (None, format):
        texts = [one for _, one in inputs(text, given)]
        assert [codecs.recognise(one) for one in texts] == [format] * 3
        assert [codecs.decode(Source("in", one), format) for one in texts] == [mrs] * 3


@pytest.mark.parametrize("format", codecs.FORMATS)
def test_every_format_is_written(format):
    assert "rain" in codecs.encode(simplemrs.decode(RAIN), format)


@pytest.mark.parametrize("format", codecs.MRS_FORMATS)
@pytest.mark.parametrize("predicate", ["_dot_conj", "_a_n_b_c", "_x", "a ; b", "_a:b_n", "_犬_n", "_a_b_n_1"])
def test_odd_predicates_can_be_read_again(format, predicate):
    mrs = simplemrs.decode(RAIN.replace("_rain_v_1", f'"{predicate}"'))
    assert importlib.import_module(f"delphin.codecs.{format}").decode(codecs.encode(mrs, format)) == mrs


def test_what_pydelphin_leaves_unquoted_is_read():
    mrs = codecs.decode(Source("in", RAIN.replace("_rain_v_1", "_dot_conj")), "simplemrs")
    assert (mrs.rels[0].predicate, mrs.rels[0].cto) == ("_dot_conj", 8)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('% <\n< a[F ">"], % >\n  `>` >\n.\n< >', [(2, '< a[F ">"], % >\n  `>` >'), (5, "< >")]),
        ("< a,\n\n  b >.< c >", [(1, "< a,\n\n  b >."), (3, "< c >")]),
        ("< a[\n< b >", [(1, "< a["), (2, "< b >")]),
        ("  < a[\n\n  < b >", [(1, "< a["), (3, "< b >")]),
        ('< "a >\nnonsense\n< b >', [(1, '< "a >'), (2, "nonsense"), (3, "< b >")]),
        (f"[ TOP: h0 RELS: <\n{RAIN}", [(1, "[ TOP: h0 RELS: <"), (2, RAIN)]),
        ("[ RELS: <\n[ a LBL: h1 ] > ]", [(1, "[ RELS: <\n[ a LBL: h1 ] > ]")]),
        ('{"top": \n{"top": "}"}', [(1, '{"top":'), (2, '{"top": "}"}')]),
        ("<mrs><ep>\n<mrs/>", [(1, "<mrs><ep>"), (2, "<mrs/>")]),
        ("<mrs_top>", [(1, "<mrs_top>")]),
    ],
)
def test_splitting(text, expected):
    assert inputs(text) == expected


@pytest.mark.parametrize("line", ["< a >", RAIN, '[{"top": null},', "<mrs-list><mrs></mrs>"])
def test_a_complete_input_is_yielded_without_reading_ahead(line):
    lines = iter([line, "next"])
    assert next(codecs.split(lines))[0] == 1
    assert list(lines) == ["next"]


@pytest.mark.parametrize(
    ("format", "text", "place"),
    [
        ("simplemrs", "[ TOP: h0\n  RELS: < [ a ARG0: x1 ] > ]", "11:15"),
        ("simplemrs", "[ TOP: h0 RELS: <", "10:18"),
        ("simplemrs", "[ TOP: h0 FOO: x1 ]", "10:11"),
        ("simplemrs", "[ TOP: dog ]", "10:8"),
        ("simplemrs", "[ TOP: h0 ] more", "10:13"),
        ("simplemrs", "", "10:1"),
        ("mrsjson", '{"top":\n  h0}', "11:3"),
        ("mrsjson", '{"top": null, "relations": [{"predicate": 1, "label": "h1"}]}', "10:1"),
        ("mrsjson", "{}", "10:1"),
        ("mrx", "<mrs>\n  <ep></mrs>", "11:9"),
        ("mrx", "<mrs><ep/></mrs>", "10:1"),
    ],
)
def test_errors_have_a_place(format, text, place):
    with pytest.raises(tfs.ReadError, match=f"^in:{place}: error"):
        codecs.decode(Source("in", text, 10), format)


def test_formats_that_cannot_be_used_are_refused():
    with pytest.raises(tfs.Error, match="dmrstikz cannot be read"):
        codecs.decode(Source("in", "{}"), "dmrstikz")
    with pytest.raises(tfs.Error, match="did you mean simplemrs"):
        codecs.encode(simplemrs.decode(RAIN), "simplemr")


def test_pydelphin_is_imported_only_when_needed():
    code = "import sys, tfs; tfs.loads('a < top.').read('< a >'); sys.exit('delphin' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_nested_list_may_start_a_line():
    lines = ["< a[PAIRS % the sites", "< < #h, #i >,", "", "< #g, #j > >] >."]
    assert list(codecs.split([*lines, "< b >."])) == [(1, "\n".join(lines)), (5, "< b >.")]


def test_an_input_that_breaks_off_before_a_value_costs_no_other():
    lines = ["< a[PAIRS", "< b >", "< c,", "< d >.", "[ TOP: h0 ]"]
    assert list(codecs.split(lines)) == list(enumerate(lines, 1))
