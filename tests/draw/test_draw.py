import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import pygraphviz
import pytest

import tfs
from tfs import draw
from tfs.text.names import quote, spell

PAIRS = tfs.loads("num = sg | pl.  pair :: [L top, R top].  agr :: [NUM num].")
RULES = tfs.loads("""
    handle < top.  entity = human | event.  num = sg | pl.  entity :: [NUM num].
    relation :: [HD handle, INST entity].  relation = word | operator | adverb.
    operator :: [HD_ARG handle].  adverb :: [PAIRS list].  neg : operator.  suit < word.
    language de.  suit = passen | gehen.  schlecht, ja : word.  früh : adverb.
    language en.  suit = fit | work.  good : word.
    transfer de <=> en.
    rule bad: schlecht[HD #h, INST #i] if suit[HD #h] <=> neg[HD #n, INST #j, HD_ARG #h], good[HD #h, INST #i].
    rule drop: ja[HD #h, INST #i] if #i & event unless neg[HD_ARG #h] -> .
    rule plural: gehen[INST #x] -> work[INST #x with [NUM pl]].
    rule keep: #r & passen => #r, neg.
""")


def texts(subject, **options):
    root = ElementTree.fromstring(draw.svg(subject, **options))
    return [(node.text or "").replace("\xa0", " ").strip() for node in root.iterfind(".//{*}text")]


def graph(subject):
    return pygraphviz.AGraph(string=draw.dot(subject))


def frames(rule):
    boxes = re.findall(r"subgraph cluster.*?}", draw.dot(rule), re.DOTALL)
    return {box.splitlines()[1]: box for box in boxes}


def frame(rule, title):
    (content,) = (content for label, content in frames(rule).items() if f"<b>{title}</b>" in label)
    return content


def links(subject):
    """The edges of a hierarchy, by the labels of their ends. A partition's dot has none."""
    labels = dict(re.findall(r"(\w+) \[label=<(.*)> ", draw.dot(subject)))
    return {(labels.get(a), labels.get(b)) for a, b in re.findall(r"(\w+) -> (\w+)", draw.dot(subject))}


def test_a_shared_node_is_one_node():
    assert texts(PAIRS.term("[L #x & sg, R #x]")).count("sg") == 1
    assert texts(PAIRS.term("[L sg, R sg]")).count("sg") == 2
    first, second = graph(PAIRS.term("[L #x & sg, R #x]")).edges()
    assert tuple(first) == tuple(second)


def test_a_cycle_is_an_arrow_back():
    assert sorted(map(tuple, graph(PAIRS.term("#x & [L [R #x]]")).edges())) == [("n0", "n6"), ("n6", "n0")]
    assert texts(PAIRS.term("#x & < sg | #x >")).count("#1") == 2


def test_full_shows_what_constraints_imply():
    assert texts(PAIRS.term("agr")) == ["agr"]
    assert texts(PAIRS.term("agr"), full=True) == ["agr", "NUM", "num"]


@pytest.mark.parametrize("text", ['a"b', "\\N\\G\\l\\", "<b>x</b>", "&amp; &", "{a|b}", "]]>", "}; x -> y", "ü日本"])
def test_names_and_strings_stay_text(text):
    name = spell(text.lower())
    g = tfs.loads(f"{name} :: [F top].")
    assert {name, quote(text)} <= {*texts(g.term(f"{name}[F {quote(text)}]"))}
    assert name in texts(g.hierarchy)


def test_control_characters_and_long_strings_are_legible():
    assert '"a\\x01"' in texts(PAIRS.term('[L "a\x01"]'))
    assert '"' + "a" * 58 + "…" in texts(PAIRS.term(f'[L "{"a" * 20000}"]'))


def test_the_parts_of_a_rule_have_their_own_frames():
    forth, back = RULES.rules("bad")
    assert "schlecht" in frame(forth, "source (de)")
    assert "suit" in frame(forth, "if")
    assert "neg" in frame(forth, "target (en)") and "good" in frame(forth, "target (en)")
    assert "schlecht" in frame(back, "target (de)")
    (drop,) = RULES.rules("drop")
    assert "test" in frame(drop, "if") and "event" in frame(drop, "if")
    assert "neg" in frame(drop, "unless")
    assert "(nothing)" in frame(drop, "target (en)")


def test_revisions_and_kept_relations():
    assert "with NUM" in texts(RULES.rules("plural"))
    assert "the same relation" in frame(RULES.rules("keep")[0], "target (de)")


def test_a_rule_draws_alike_as_a_structure_and_in_a_notebook():
    rule = RULES.rules("bad")[0]
    assert draw.svg(RULES.instance("bad")) == draw.svg(rule) == rule._repr_svg_()


def test_many_rules_are_folded():
    shown = texts(RULES.rules("bad") * 7)
    assert shown.count("rule bad") == 12
    assert "and 2 more rules" in shown


def test_a_representation_has_no_list_cells():
    source = RULES.read("< früh[HD #h, INST #i, PAIRS < < #h, #i > >], passen[HD #h, INST #i] >")
    assert len(graph(source)) == 4
    assert {"früh", "passen", "handle", "entity", "PAIRS"} <= {*texts(source)}
    assert texts(RULES.read("< >")) == ["(no relations)"]
    assert "work" in texts(next(RULES.transfer("< gehen >")))


def test_deep_and_long_structures_are_folded():
    assert "and 2,850 more nodes" in texts(PAIRS.term("[L " * 3000 + "sg" + "]" * 3000))
    assert "and 2,960 more" in texts(PAIRS.term(f"< {', '.join(['sg'] * 3000)} >"))
    assert "and 850 more relations" in texts(RULES.read(f"< {', '.join(['ja'] * 1000)} >"))


def test_a_hierarchy_shows_immediate_subsumption_and_equivalent_names():
    g = tfs.loads("b < a.  c < b.  c < a.  d = b.")
    assert links(g.hierarchy) == {("top", "a"), ("a", "b = d"), ("b = d", "c")}
    assert "cons" in texts(g.hierarchy, full=True)


def test_partitions_are_found_also_within_a_language():
    def dots(subject):
        return sum(node.attr["shape"] == "point" for node in graph(subject))

    assert dots(tfs.loads("a = b | c.  a = d | e | f.").hierarchy) == 2
    assert dots(tfs.loads("a = b ; c.  d, e : f.").hierarchy) == 0
    assert dots(RULES.type("suit")) == 2
    assert {"■ de", "■ en"} <= {*texts(RULES.type("suit"))}


def test_a_type_is_drawn_with_what_is_above_and_below_it():
    g = tfs.loads("b, x < a.  c < b.")
    assert {*texts(g.type("b"))} == {"top", "a", "b", "c"}
    assert {("b", "b &amp; x"), ("x", "b &amp; x")} <= links(g.type("b & x"))


def test_a_large_lexicon_is_folded_under_its_types():
    g = tfs.loads(f"{', '.join(f'w{n}' for n in range(3000))} : noun.  noun, verb < word.  go : verb.")
    assert {"word", "noun", "verb", "go", "w0", "and 2,984 more"} <= {*texts(g.hierarchy)}


@pytest.mark.parametrize(("ending", "start"), [("svg", b"<?xml"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"d")])
def test_the_ending_decides_the_format(tmp_path, ending, start):
    draw.save(RULES.hierarchy, tmp_path / f"a.{ending}")
    (written,) = tmp_path.iterdir()
    assert written.read_bytes().startswith(start)


@pytest.mark.parametrize("name", ["a.gif", "a", "missing/a.svg", "folder.svg"])
def test_a_bad_path_is_an_error_and_leaves_nothing(tmp_path, name):
    (tmp_path / "folder.svg").mkdir()
    with pytest.raises(tfs.Error, match=name):
        draw.save(PAIRS.term("sg"), tmp_path / name)
    assert os.listdir(tmp_path) == ["folder.svg"]


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(tfs.Error, match="no rule"):
        draw.dot([])
    with pytest.raises(tfs.Error, match="empty type"):
        draw.dot(PAIRS.type("sg") & PAIRS.type("pl"))
    with pytest.raises(TypeError, match="not str"):
        draw.dot("sg")


def test_graphviz_is_imported_late_and_draws_quietly():
    code = "import sys, tfs.draw; assert 'graphviz' not in sys.modules; tfs.draw.svg(tfs.loads('a < b.').hierarchy)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
