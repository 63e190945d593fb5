from pathlib import Path

import pytest

import tfs
from tfs.cli.parse import ParseTask
from tfs.errors import Source
from tfs.semantics.dependence import dependence


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads('use "grammar/de".  use "hierarchy/dependence".')


def tree(grammar, sentence):
    return dependence(next(iter(grammar.parse(sentence, language="de"))).semantics)


def outline(node):
    word = node.word.split("[")[0] if node.word else "="
    return f"{node.slot}:{word}" + (f"({' '.join(map(outline, node.slots))})" if node.slots else "")


def words(node):
    below = node["NODE_SLOTS"].elements() if "NODE_SLOTS" in node else None
    return ["="] if below is None else [str(node["NODE_WORD"].type), *(word for one in below for word in words(one))]


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("Der Mann kam gestern.", "kommen(arg1:mann(det:def) adjunct:gestern)"),
        ("Ich will kommen.", "wollen(arg1:pron arg3:kommen(arg1:=))"),
        ("Ich bin müde und krank.", "support(subject:pron hd_arg:and(l:müde r:krank))"),
        (
            "Der Mann, der kommt, ist müde.",
            "support(subject:mann(adjunct:relative(hd_arg:kommen(arg1:=)) det:def) hd_arg:müde)",
        ),
    ],
)
def test_slots(grammar, sentence, expected):
    assert outline(tree(grammar, sentence)) == f"top:decl(hd_arg:{expected})"


def test_open_attachment_and_loose_relations_are_kept(grammar):
    found = dependence(
        grammar.read(
            "< kommen[HD #v, INST #e, ARG1 #x], mann[HD #n, INST #x], gestern[PAIRS < < #v, #e >, < #n, #x > >], buch >"
        )
    )
    assert outline(found) == "top:kommen(arg1:mann adjunct:gestern unattached:buch)"
    assert found.slots[1].sites == [1, 2]
    assert grammar.term(found.format()) == grammar.term(str(found))


@pytest.fixture(scope="module")
def example():
    return tfs.load(Path(__file__).parents[2] / "examples/dependence/tau.tfs")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("Der Lehrer kauft eine Lampe.", "decl acheter professeur def lampe indef"),
        ("Der Mann ist müde.", "decl support homme def fatigué"),
        ("Die Frau will kommen.", "decl vouloir femme def venir ="),
        ("Der Mann war gestern hungrig.", "decl avoir homme def faim hier"),
    ],
)
def test_tau_runs_on_what_the_command_prints(example, sentence, expected):
    printed = next(ParseTask(example, "de", example.limits, "dependence", True, False)(Source("<test>", sentence))).text
    assert " ".join(words(next(example.query(f"tau({printed})")))).replace("fr/", "") == expected


def test_an_mrs_is_refused():
    with pytest.raises(tfs.Error, match="simpledmrs"):
        dependence(tfs.loads('use "hierarchy/mrs".  _rain_v_1 : relation.').read("< _rain_v_1 >"))
