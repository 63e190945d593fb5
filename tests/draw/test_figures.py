"""Matrices, clashes, transfers and scope graphs in text, SVG and LaTeX."""

import pickle
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import tfs
from tfs import draw
from tfs.cli.draw import draw as command
from tfs.draw import matrix, scope_graphs

G = tfs.loads("""
num = sg | pl.  pair :: [L top, R top].
handle < top.  relation :: [HD handle, INST top, PAIRS list].
operator < relation.  operator :: [HD_ARG handle].
qeq, outscopes : hcons.  hcons :: [HI handle, LO handle].
meet, date, quick, both : relation.  neg : operator.
""")
RULES_TEXT = """
relation :: [HD top, INST top].
transfer de <=> en.
language de.  termin, schnell, gehen, eilen, fremd : relation.
language en.  date, hurry, very : relation.
rule eilen[HD #h] -> very[HD #h], hurry[HD #h].
rule noun: termin <=> date.
rule idiom: gehen[HD #h, INST #i], schnell[HD #h, INST #i] -> very[HD #h], hurry[HD #h, INST #i].
"""
RULES = tfs.loads(RULES_TEXT)
INPUT = "< schnell[HD #h, INST #e], termin[HD #n, INST #n], gehen[HD #h, INST #e] >"
ODD = r'[L "<b>&_$%#{}\\~^ 日本 ü --", R sg]'
SVG = "{http://www.w3.org/2000/svg}"


def texts(svg, kind=""):
    found = ElementTree.fromstring(svg).iter(f"{SVG}text")
    return [one.text for one in found if kind in one.get("class", "")]


def shape(term, **options):
    return {".".join(v.path): (v.kind, v.type, v.tag) for v in matrix.build(G.term(term), **options).walk()}


def clash(a, b, at=None):
    with pytest.raises(tfs.UnificationError) as caught:
        G.term(a).unified(G.term(b), at)
    return caught.value


def test_a_matrix_in_text():
    assert draw.text(G.term("[L #x & [L sg], R < pl, #x | #y >]")).splitlines() == [
        "⎡pair               ⎤",
        "⎢L  [1] ⎡pair ⎤     ⎥",
        "⎢       ⎣L  sg⎦     ⎥",
        "⎣R  ⟨pl, [1] | list⟩⎦",
    ]


def test_each_path_of_a_matrix_leads_to_its_value():
    structure = G.term("[L < sg, [R pl] | #t >, R #t]")
    typed = [value for value in matrix.build(structure).walk() if value.type]
    assert len(typed) == 4
    assert [str(structure[value.path].type) for value in typed] == [value.type for value in typed]


def test_tags_are_boxed():
    structure = G.term("[L #x & sg, R #x]")
    boxes = ElementTree.fromstring(draw.svg(structure, style="matrix")).findall(f"{SVG}g[@data-tag='1']/{SVG}rect")
    assert len(boxes) == draw.latex(structure).count(r"\boxed{\scriptstyle 1}") == 2


def test_users_text_stays_text():
    assert str(G.term(ODD)["L"]) in texts(draw.svg(G.term(ODD), style="matrix"))
    assert r"\textless{}b\textgreater{}\&\_\$\%\#\{\}\textbackslash{}" in draw.latex(G.term(ODD))


def test_a_fold_hands_shared_contents_to_a_place_that_is_shown():
    term = "[L [L #x & [L sg]], R #x]"
    assert shape(term)["R"] == ("tag", "", 1)
    for options in ({"fold": "L"}, {"depth": 2}):
        assert shape(term, **options)["R.L"] == ("atom", "sg", None)


@pytest.mark.parametrize(
    ("options", "folds"),
    [
        ({"depth": 0}, [""]),
        ({"depth": 1}, ["L", "R.FIRST", "R.REST.FIRST"]),
        ({"fold": "R.2"}, ["R.REST.FIRST"]),
        ({"fold": ["*.L", "R.REST"]}, ["L", "R.REST"]),
        ({"depth": 1, "unfold": "L.R"}, ["R.FIRST", "R.REST.FIRST"]),
    ],
)
def test_folding(options, folds):
    found = shape("[L [R [L sg]], R < [L sg], [L pl] >]", **options)
    assert [path for path, (kind, _, _) in found.items() if kind == "fold"] == folds


def test_a_graph_folds_too():
    structure = G.term("[L [R sg], R pl]")
    assert "sg" in draw.dot(structure)
    assert "sg" not in draw.dot(structure, depth=1)


def test_a_misspelt_path_is_an_error():
    with pytest.raises(tfs.Error, match="INST"):
        draw.text(G.term("date"), fold="INTS")


@pytest.mark.parametrize(
    "term", ["[" + ".".join("L" * 1500) + " sg]", "< " * 1500 + "sg" + " >" * 1500], ids=["L", "<"]
)
def test_deep_structures_fold_and_say_so(term):
    structure = G.term(term)
    assert sum(1 for _ in matrix.build(structure).walk()) == 1501
    for notation in (draw.text, draw.svg, draw.latex):
        assert "folded at the limit" in notation(structure, style="matrix")


def test_a_clash_has_its_path_marked_however_much_is_folded():
    error = clash("[L [R sg, L [L pl]], R [L pl]]", "[L [R pl]]")
    picture = draw.svg(error, depth=0)
    assert texts(picture, "path") == ["L", "R", "L", "R"]
    assert picture.count('class="clash"') == 2
    assert "clash at L.R: sg and pl do not unify" in texts(picture)
    assert re.findall(r"»R +(\w+) <== clash", draw.text(error)) == ["pl", "sg"]


def test_a_clash_at_a_path_and_one_without_its_structures():
    error = clash("[L [R sg]]", "[R pl]", at="L")
    assert texts(draw.svg(error), "path") == ["L", "R", "R"]
    assert texts(draw.svg(pickle.loads(pickle.dumps(error))), "type") == ["sg", "pl"]


def test_structures_that_unify_have_no_clash():
    with pytest.raises(tfs.Error, match="no clash"):
        draw.text((G.term("num"), G.term("sg")))


def test_a_result_knows_where_relations_went():
    result = next(RULES.transfer(INPUT))
    assert result.source == RULES.read(INPUT)
    assert [(move.rule.name, move.took, move.made) for move in result.flow.moves] == [
        ("idiom", (2, 0), (3, 4)),
        ("noun", (1,), (5,)),
    ]
    assert result.flow.target == (3, 4, 5)


def test_a_transfer_joins_the_sides_by_rules_and_keeps_their_tags():
    result = next(RULES.transfer(INPUT))
    assert draw.svg(result).count('class="link"') == 6
    _, idiom, noun = draw.text(result).split("\n\n")
    assert re.findall(r"[a-z]+", idiom) == ["schnell", "idiom", "very", "hurry", "gehen"]
    assert re.findall(r"[a-z]+|\d", noun) == ["termin", "noun", "date", "3", "3", "3", "3"]
    assert re.findall(r"INST +\[(\d)", idiom) == ["2"] * 3


def test_a_node_has_a_tag_on_both_sides_if_one_side_shares_it():
    assert draw.text(next(RULES.transfer("< eilen >"))).count("HD  [1]") == 3


def test_the_flow_passes_through_laws_and_stages():
    grammar = tfs.loads("""
        relation :: [HD top].  transfer de <=> en.
        language de.  a, b, c : relation.
        law split: a[HD #h] => b[HD #h], c[HD #h].
        language en.  x, y : relation.
        rule b -> x.  rule c -> y.
    """)
    result = next(grammar.transfer("< a >"))
    assert [(move.took, move.made) for move in result.flow.moves] == [((0,), (1, 2)), ((1,), (3,)), ((2,), (4,))]
    assert texts(draw.svg(result), "plain")[2:] == ["law split", "b", "c"]


def test_an_incomplete_transfer_shows_its_problems():
    result = next(RULES.transfer("< fremd >", partial=True))
    assert str(result.problems[0]) in texts(draw.svg(result))


SCOPE = """< neg[HD #top, HD_ARG #hole], qeq[HI #hole, LO #v], meet[HD #v], date[HD #n], outscopes[HI #top, LO #n],
             quick[PAIRS < < #v >, < #n > >], neg[HD_ARG #top], neg >"""


def test_underspecified_edges_are_dashed():
    representation = G.read(SCOPE)
    edges = [(edge.label, edge.is_underspecified) for edge in scope_graphs.read(representation).edges]
    assert [label for label, is_underspecified in edges if is_underspecified] == [
        "qeq",
        "outscopes",
        "PAIRS 1",
        "PAIRS 2",
        "HD_ARG",
    ]
    assert [label for label, is_underspecified in edges if not is_underspecified] == ["HD_ARG", "HD_ARG"]
    assert draw.dot(representation, style="scope").count("dashed") == 5
    assert draw.text(representation, style="scope").count("- ->") == 5


@pytest.mark.parametrize("options", [{"depth": 1}, {"fold": "HD_ARG.HD_ARG"}])
def test_scope_folds(options):
    representation = G.read("< neg[HD_ARG #a], neg[HD #a, HD_ARG #b], meet[HD #b] >")
    picture = draw.text(representation, style="scope", **options)
    assert "meet" not in picture
    assert picture.endswith("#1  neg […]\nand 1 more relation")


def test_the_scope_of_an_mrs():
    grammar = tfs.loads('use "hierarchy/mrs".')
    mrs = "[ TOP: h0 RELS: < [ _q LBL: h4 ARG0: x3 RSTR: h5 BODY: h6 ] [ _n LBL: h7 ARG0: x3 ] > HCONS: < h5 qeq h7 > ]"
    edges = scope_graphs.read(grammar.read(mrs)).edges
    assert {("h4", "h5", "RSTR", False), ("h4", "h6", "BODY", True), ("h5", "h7", "qeq", True)} <= set(edges)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["date[HD #h, INST #h]"], "digraph"),
        (["date[HD #h, INST #h]", "--style", "matrix"], "⎣INST  [1]⎦"),
        (["date[HD #h, INST #h]", "--format", "latex"], r"\boxed"),
        (["date[HD hurry[HD very]]", "--format", "text", "--path", "HD", "--depth", "0"], "[hurry …]"),
        (["[HD date]", "[HD very]"], "clash at HD"),
        (["noun", "--style", "matrix"], "noun (en to de)"),
        (["< date >", "--style", "transfer", "--reverse"], "── noun ──>  termin"),
        (["< date >", "--style", "transfer", "--from", "en"], "── noun ──>  termin"),
        ([INPUT, "--style", "scope"], "schnell(#2), gehen(#2)"),
    ],
)
def test_the_command(tmp_path, arguments, expected):
    (tmp_path / "g.tfs").write_text(RULES_TEXT)
    assert expected in CliRunner().invoke(command, ["-g", str(tmp_path / "g.tfs"), "--no-cache", *arguments]).output


@pytest.mark.parametrize(("ending", "start"), [("txt", "⎡pair"), ("tex", "\\["), ("svg", "<?xml")])
def test_the_ending_picks_the_notation(tmp_path, ending, start):
    draw.save(G.term("[L sg]"), tmp_path / f"a.{ending}", style="matrix")
    assert (tmp_path / f"a.{ending}").read_text(encoding="utf-8").startswith(start)


@pytest.mark.slow
@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    deep = "[" + ".".join("L" * 60)
    formulas = [
        draw.latex(G.term(ODD)),
        draw.latex(G.term("[L < " + "[L < sg >], " * 5 + "#x | #y >, R < <>, #x >]"), depth=2),
        draw.latex(clash(f"{deep} sg]", f"{deep} pl]")),
        draw.latex(clash("[L [L sg]]", "[L sg]")),
        draw.latex(next(RULES.transfer(INPUT))),
        draw.latex(RULES.rules("noun")),
        draw.latex(G.read(SCOPE), style="scope"),
    ]
    together = "\n".join([r"\documentclass{article}\usepackage{amsmath}\begin{document}", *formulas, r"\end{document}"])
    for document in (together, draw.latex(G.term(ODD), standalone=True)):
        (tmp_path / "a.tex").write_text(document, encoding="utf-8")
        run = subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, input=b"", capture_output=True)
        assert run.returncode == 0, run.stdout.decode(errors="replace")[-1000:]
