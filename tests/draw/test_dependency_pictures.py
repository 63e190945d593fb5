"""Pictures of dependency trees, and of graphs in PENMAN, DMRS and EDS."""

from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import tfs
from tfs import draw
from tfs.cli import main
from tfs.draw import style
from tfs.draw.dependencies import arcs, diagrams

SENTENCE = """\
1 Sue Sue PROPN _ _ 2 nsubj 2:nsubj|2.1:nsubj _
2 geht gehen VERB _ Tense=Pres 0 root 0:root _
2.1 läuft laufen VERB _ _ _ _ 2:conj _
3-4 zum _ _ _ _ _ _ _ _
3 zu zu ADP _ _ 5 case 5:case _
4 dem der DET _ _ 5 det 5:det _
5 <R&D> R&D NOUN _ Case=Dat 2 obl 2:obl:zu _
""".replace(" ", "\t")
AMR = "(o / owl :ARG0-of (s / sleep-01 :polarity -) :consist-of (f / feather) :mod o)"
DMRS = "dmrs { [top=2] 1 [_owl_n_1<4:7> x NUM=sg]; 2 [_fly_v_1 e]; 3 [_the_q]; 2:ARG1/NEQ -> 1; 3:RSTR/H -> 1; }"


@pytest.fixture(scope="module")
def ud():
    return tfs.loads('use "hierarchy/ud".  rule obl[GOV #g, DEP #d] => obj[GOV #g, DEP #d].')


def texts(svg):
    """The element of each text in a picture."""
    return {element.text: element for element in ElementTree.fromstring(svg).iterfind(".//{*}text")}


def test_words_stand_in_a_line_between_basic_and_enhanced_edges(ud):
    found = texts(ud.read(SENTENCE)._repr_svg_())
    words = [found[form] for form in ("Sue", "geht", "läuft", "zu", "dem", "<R&D>")]
    assert words == sorted(words, key=lambda word: float(word.get("x")))
    assert len({word.get("y") for word in words}) == 1
    downwards = [float(found[text].get("y")) for text in ("root", "obl", "case", "det", "Sue", "zum", "conj", "obl:zu")]
    assert downwards == sorted(set(downwards))


def test_the_outline_of_a_tree(ud):
    assert draw.text(ud.read(SENTENCE)).splitlines() == [
        "root  geht  VERB",
        "├─ nsubj  Sue  PROPN",
        "└─ obl  <R&D>  NOUN",
        "   ├─ case  zu  ADP",
        "   └─ det  dem  DET",
        "läuft ── nsubj ──> Sue",
        "geht ── conj ──> läuft",
        "geht ── obl:zu ──> <R&D>",
    ]
    assert "root  geht  VERB gehen Tense=Pres" in draw.text(ud.read(SENTENCE), full=True)


def test_crossing_arcs_have_different_heights():
    nodes = [diagrams.Node(n, str(n)) for n in range(5)]
    edges = [diagrams.Edge(nodes[one], "dep", nodes[other]) for one, other in ((0, 2), (3, 1), (3, 4), (4, 4), (0, 4))]
    found = arcs.levels(diagrams.Diagram("conllu", nodes, edges))
    assert [found[edge] for edge in edges] == [1, 2, 1, 1, 3]


def test_a_result_is_drawn_before_and_after(ud):
    result = next(ud.transfer(ud.read(SENTENCE)))
    found = texts(draw.svg(result))
    assert [found[text].get("fill") for text in ("obl", "obj", "det")] == [
        style.RED.dark,
        style.GREEN.dark,
        style.GREY.dark,
    ]
    html = result._repr_html_()
    assert html.index(">before<") < html.index(">after<") < html.index("<details>")
    assert draw.dot(result).count("subgraph cluster") == 2


def test_a_changed_feature_is_shown(ud):
    pair = [diagrams.read(ud.read(text), "conllu") for text in (SENTENCE, SENTENCE.replace("Pres", "Past"))]
    changed = [node.captions for one in diagrams.before_and_after(*pair) for node in one.nodes if node.is_changed]
    assert changed == [["VERB", "Tense=Pres"], ["VERB", "Tense=Past"]]


def test_a_result_that_is_no_tree_is_drawn_as_matrices():
    g = tfs.loads('use "hierarchy/ud".  other < top.  rule nsubj => other.')
    result = next(g.transfer(g.read(SENTENCE), partial=True))
    assert "⎡nsubj" in draw.text(result)
    with pytest.raises(tfs.Error, match="CoNLL-U"):
        draw.text(result, style="conllu")


def test_latex_keeps_an_ampersand_within_its_column(ud):
    latex = draw.latex(ud.read(SENTENCE))
    assert r"{dem} \& {\textless{}R\char38{}D\textgreater{}} \\" in latex
    assert r"\depedge[edge height=9ex, edge below]{2}{6}{obl:zu}" in latex


def test_a_long_sentence_is_cut_with_a_note(ud):
    rows = [f"{n}\tw\t_\t_\t_\t_\t{n - 1}\t{'dep' if n > 1 else 'root'}\t_\t_" for n in range(1, 204)]
    assert "and 3 more nodes" in texts(draw.svg(ud.read("\n".join(rows))))


def test_penman_has_its_edges_in_their_own_direction():
    graph = tfs.load("hierarchy/amr").read(AMR)
    assert draw.text(graph).splitlines() == [
        "top  owl  o",
        "├─ consist-of  feather  f",
        "└─ mod  owl  (see above)",
        "sleep-01  s",
        "├─ ARG0  owl  (see above)",
        "└─ polarity  -",
    ]
    assert draw.dot(graph).count("->") == 4


def test_dmrs_and_eds():
    graph = tfs.load("hierarchy/mrs").read(DMRS)
    assert draw.text(graph) == "top  _fly_v_1  e\n└─ ARG1/NEQ  _owl_n_1  x <4:7>\n_the_q ── RSTR/H ──> _owl_n_1"
    assert "NUM=sg" in texts(draw.svg(graph, full=True))
    assert "└─ BV  _owl_n_1  (see above)" in draw.text(graph, style="eds")
    assert "⎡" in draw.text(graph, style="matrix")


def test_wrong_requests_are_explained(ud):
    with pytest.raises(tfs.Error, match="cannot be folded"):
        draw.text(ud.read(SENTENCE), style="conllu", depth=1)
    with pytest.raises(tfs.Error, match="needs a representation"):
        draw.text(ud.hierarchy, style="dmrs")
    with pytest.raises(tfs.Error, match="hierarchy/amr"):
        draw.text(ud.read(SENTENCE), style="penman")


def test_the_command_draws_the_first_sentence_of_a_corpus(ud):
    run = CliRunner().invoke(main, ["draw", "-g", "hierarchy/ud", "-"], f"{SENTENCE}\n{SENTENCE}")
    assert (run.exit_code, run.stdout) == (0, draw.text(ud.read(SENTENCE)) + "\n")
    assert "only the first" in run.stderr


def test_the_name_of_a_file_gets_a_hint(tmp_path):
    (tmp_path / "one.conllu").write_text(SENTENCE, "utf-8")
    run = CliRunner().invoke(main, ["draw", "-g", "hierarchy/ud", str(tmp_path / "one.conllu")])
    assert run.exit_code == 2
    assert "to draw what the file holds, write - <" in run.stderr
