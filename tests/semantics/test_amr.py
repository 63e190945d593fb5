"""Reading, rewriting and writing graphs in the PENMAN notation."""

import pickle
from pathlib import Path

import penman
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from penman.models.amr import model

import tfs
from tfs.cli import main
from tfs.semantics import codecs

EXAMPLES = Path(__file__).parents[2] / "examples" / "ud"
WANTS = """# ::id 1 ::date today
# a remark
(w / want-01~e.2 :polarity -~e.1
      :ARG0~e.0 (o / owl :quant 2
            :ARG1-of (n / name-01 :op12 "Ada \\"Q~1\\" (jr)"~e.5))
      :ARG1 (s / sleep-01
            :ARG0 o~e.3
            :prep-amid (l / leaf)))
"""
ODD = ["(a)", '(a / "b c" : 1.50 :x-of "3" :Mod a :mod a :consist-of (b :value 007))', "(a/b\n\t:op1(c/cafe\u0301))"]


@pytest.fixture(scope="module")
def amr():
    return tfs.load("hierarchy/amr")


def rewritten(rules, text=WANTS):
    grammar = tfs.loads(f'use "hierarchy/amr". {rules}')
    return next(grammar.transfer(text, partial=True)).target.write("penman")


def test_a_graph_is_a_bag_of_nodes_and_roles(amr):
    assert amr.read('(o / owl :ARG0-of (s / see-01 :polarity - :quant 2) :prep-amid "3")') == amr.read(
        """< amr_top[DEP #o], instance[DEP #o & [CONCEPT "owl"]], instance[DEP #s & [CONCEPT "see-01"]],
             arg0[GOV #s, DEP #o], polarity[GOV #s, DEP "-"], quant[GOV #s, DEP 2],
             other_role[GOV #o, DEP "3", LABEL "prep-amid"] >"""
    )
    assert amr.read("(a / x :consist-of (b / y))") == amr.read("(c / x :consist-of (d / y))")
    assert "consist-of" in [str(member.type) for member in amr.read("(a / x :consist-of-of (b / y))")]


@pytest.mark.parametrize("between", ["\n", "\n\n"])
def test_without_rules_the_command_gives_back_its_input(between):
    text = "# a corpus\n\n" + between.join([WANTS.rstrip(), *ODD]) + between
    result = CliRunner().invoke(main, ["transfer", "-g", "hierarchy/amr"], input=text)
    assert (result.exit_code, result.stdout) == (0, text)


@pytest.mark.parametrize(
    ("rules", "old", "new"),
    [
        ('rule arg0[GOV [CONCEPT "want-01"]] => arg2.', ":ARG0~e.0", ":ARG2~e.0"),
        ('rule arg1[GOV [CONCEPT "name-01"]] => arg3.', ":ARG1-of", ":ARG3-of"),
        ('rule other_role[LABEL "prep-amid"] => location.', ":prep-amid", ":location"),
        ("rule polarity => .", " :polarity -~e.1", ""),
        ("rule quant[DEP 2] => quant[DEP 3].", ":quant 2", ":quant 3"),
        ('rule instance[DEP #n & [CONCEPT "want-01"]] => instance[DEP #n with [CONCEPT "a b"]].', "want-01", '"a b"'),
        ("rule other_role[DEP #n], instance[DEP #n] => .", "\n            :prep-amid (l / leaf)", ""),
        (
            'rule #r & other_role[DEP #n] => #r, mod[GOV #n, DEP [CONCEPT "old"]].',
            "leaf)",
            f"leaf\n{' ' * 18}:mod (o2 / old))",
        ),
    ],
)
def test_a_rule_changes_only_what_it_touches(rules, old, new):
    assert rewritten(rules) == WANTS.replace(old, new)


def test_merged_nodes_share_their_edges():
    rules = 'rule other_role[LABEL "same", GOV #a, DEP #b] => merge[MERGED #b, INTO #a].'
    text = "(s / see-01 :ARG0 (o / owl :mod (g / grey) :quant 1) :ARG1 (i / it :quant 1 :age 3 :same-of o :mod o))"
    assert rewritten(rules, text) == "(s / see-01 :ARG0 (o / owl :mod (g / grey) :quant 1 :age 3) :ARG1 o)\n"


def test_a_node_whose_edge_is_removed_moves_to_another_edge():
    text = "(w / want-01\n   :ARG0 (o / owl\n            :quant 2)\n   :ARG1 (s / sleep-01\n            :ARG0 o))"
    expected = penman.format(penman.parse("(w / want-01 :ARG1 (s / sleep-01 :ARG0 (o / owl :quant 2)))"))
    assert rewritten('rule arg0[GOV [CONCEPT "want-01"]] => .', text) == expected + "\n"


def test_transfer_names_the_node_and_the_rule_when_a_graph_falls_apart():
    [result] = tfs.loads('use "hierarchy/amr". rule cut: other_role => .').transfer(WANTS, partial=True)
    assert str(result.problems[0]).startswith("amr_top(want-01) and instance(leaf) are no longer connected (rule cut")


NODES = st.integers(0, 4)


@settings(max_examples=30)
@given(st.lists(st.tuples(NODES, st.sampled_from(["ARG0", "mod", "consist-of"]), NODES), unique=True), st.booleans())
def test_penman_reads_the_graph_that_was_written_unless_that_is_not_connected(amr, edges, indent):
    def node(number):
        return f'#{number} & [CONCEPT "c{number}", VAR-NAME "v{number}"]'

    roles = "".join(f", {role}[GOV {node(a)}, DEP {node(b)}]" for a, role, b in edges)
    graph, reached = amr.read(f"< amr_top[DEP {node(0)}]{roles} >"), {0}
    for a, _, b in edges * 5:
        reached |= {a, b} if {a, b} & reached else set()
    if any(a not in reached for a, _, _ in edges):
        with pytest.raises(tfs.Error, match="not a connected graph"):
            graph.write("penman")
    else:
        found = penman.decode(graph.write("penman", indent=indent), model=model)
        assert (found.top, sorted(found.edges())) == ("v0", sorted((f"v{a}", f":{r}", f"v{b}") for a, r, b in edges))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("rule other_role => .", "not a connected graph: no edge leads from the top w to l / leaf"),
        ("rule amr_top => .", "exactly one node in an amr_top"),
        ("rule polarity => arg.", "no role of its own"),
        ("rule polarity[DEP _] => mod[DEP _].", "new node at the role :mod has no CONCEPT"),
        ('rule polarity => other_role[LABEL "a b"].', 'cannot hold the role "a b"'),
        ('rule polarity[DEP _] => mod[DEP "a\\nb"].', "cannot hold the line break"),
    ],
)
def test_a_result_that_is_no_graph_is_refused(rules, message):
    with pytest.raises(tfs.Error, match=message):
        rewritten(rules)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a / b\n  :mod (c / d)", "2:1: .*never closed"),
        ("(a / b)\n  :mod (c / d))", "3:3: .*the text goes on"),
        ("(a / b :mod (a / d))", "2:14: .*two nodes have the variable a"),
        ("(a / b :mod :op1 c)", "2:8: .*:mod has no value"),
        ("(a / b :mod ~e.1)", "2:8: .*:mod has no value"),
        ("(a / b c)", "2:8: .*expected role"),
        ("(a / :mod c)", "2:4: .*concept is missing"),
        ("(a / b :mod ())", "2:13: .*needs a variable"),
        ('(a / b :op1 "c)', "2:13: "),
        ("prose", "2:1: .*expected a graph"),
        pytest.param("".join(f"(a{n} / b :mod " for n in range(3000)) + "c", "at most 200 levels", id="deep"),
    ],
)
def test_a_faulty_graph_is_named_by_its_line_and_costs_no_other(amr, text, message):
    pieces = list(codecs.split(f"(x / y)\n# ::id 2\n{text}\n# ::id 3\n(x / z)".split("\n")))
    assert [piece for _, piece in pieces] == ["(x / y)", f"# ::id 2\n{text}", "# ::id 3\n(x / z)"]
    with pytest.raises(tfs.ReadError, match=message):
        amr.read(pieces[1][1])


def test_a_graph_keeps_its_layout_when_pickled(amr):
    assert pickle.loads(pickle.dumps(amr.read(WANTS))).write() == WANTS


def test_the_example_converts_a_treebank():
    grammar = tfs.load(EXAMPLES / "to-amr.tfs")
    sentences = (EXAMPLES / "to-amr.conllu").read_text().strip().split("\n\n")
    texts = [next(grammar.transfer(sentence)).target.write() for sentence in sentences]
    assert penman.decode(texts[3]).metadata == {"id": "s4", "snt": "Ada asks the owl to leave."}
    assert [text.split("\n")[2] for text in texts] == [
        "(w / want-01 :ARG0 (o2 / owl :mod (o / old)) :ARG1 (s / sleep-01 :ARG0 o2) :polarity -)",
        '(s / see-01 :ARG0 (t / thing :name (n / name :op1 "Ada" :op2 "Quill")) :ARG1 (m / mouse :quant 3)'
        " :location (b / barn))",
        "(h / hungry :domain (f / fox :ARG0-of (h2 / hunt-01 :prep-with (c / cub :poss (s / she)))))",
        '(a / ask-01 :ARG0 (t / thing :name (n / name :op1 "Ada")) :ARG1 (o / owl) :ARG2 (l / leave-01 :ARG0 o))',
    ]


def test_a_treebank_is_unchanged_under_both_hierarchies():
    sentence = (EXAMPLES / "to-amr.conllu").read_text().split("\n\n")[1] + "\n\n"
    grammar = tfs.loads('use "hierarchy/amr". use "hierarchy/ud".')
    assert grammar.read(str(grammar.read(sentence))).write("conllu").split("\n")[1:] == sentence.split("\n")[2:]
    assert (
        grammar.read('< amr_top[DEP #a & [CONCEPT "a"]], part[GOV #a, DEP 1] >').write("penman")
        == "(a / a :part 1)\n\n"
    )
