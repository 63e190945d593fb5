"""Types, instances and settings of TDL grammars."""

import gc
import pickle
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from delphin import tdl
from hypothesis import given
from hypothesis import strategies as st

import tfs
from tfs.cli import main
from tfs.errors import Source
from tfs.hierarchy.base import BOTTOM
from tfs.hierarchy.tdl import TdlHierarchy
from tfs.structure.description import ARC, TYPE
from tfs.tdl.reading.reader import Definition, read_statements

BIRDS = Path(__file__).parent / "birds"
CONFIG = str(BIRDS / "config.tdl")


@pytest.fixture(scope="module")
def birds():
    return tfs.load(CONFIG)


@pytest.fixture(scope="module", params=["loaded", "used"])
def types(request, birds):
    return birds if request.param == "loaded" else tfs.loads(f'use "{BIRDS.as_posix()}/config.tdl".')


def test_types_meet_only_in_a_shared_subtype(types):
    assert types.type("pl & third") == types.type("3pl")
    assert types.type("sg & third") not in (types.type("3sg-f"), types.type("3sg-m"))
    with pytest.raises(tfs.ReadError):
        types.term("open & closed")


def test_subtypes_do_not_exhaust_their_parent():
    used = tfs.loads(f'use "{BIRDS.as_posix()}/config.tdl".  dual : agr.  robin : noun.')
    assert used.type("sg ; pl ; third") != used.type("agr")
    assert str(used.term("robin")["AGR"].type) == "third"


def test_constraints_are_inherited(types):
    assert types.term("pair[AGR sg]") == types.term("pair[ARGS.FIRST.AGR sg]")
    assert types.term("pair[OTHERS < >]") == types.term("pair[ARGS < _ >]")
    assert types.term("[AGR pl] & noun") == types.term("noun[AGR 3pl]")
    assert str(types.term("[RELS _]").type) == "sign"


def test_an_unnamed_meet_reads_back(birds):
    assert str(birds.type("third & sg")) == "sg & third"
    assert birds.type("3sg-f ; 3sg-m") == birds.type("sg & third")
    with pytest.raises(tfs.Error, match="no complements"):
        birds.type("~sg")


def test_instances(birds):
    robin = r'noun[ORTH < "robin" >, AGR sg, RELS [LIST < "robin", "a \"bird\"" | #end >, LAST #end]]'
    assert birds.instance("ROBIN") == birds.term(robin)
    assert birds.instance("geese") == birds.term('noun[ORTH < "geese" >, AGR pl, RELS [LIST #l, LAST #l]]')
    assert birds.instance("plural") == birds.term(r'noun[AGR pl, ORTH.FIRST "^[a-z]+\\.$"]')
    assert birds.counts() == {"types": 17, "entries": 2, "rules": 1, "relations": 0}


def test_spelling_is_kept(birds):
    model = birds.internal.catalogue._model
    assert [one.affix for one in model.instances if one.affix] == [("suffix", [("*", "s"), ("!cy", "!cies")])]
    assert model.letter_sets == {"!c": "bdfg)", "?v": "aeiou"}


def test_a_cycle_fails(birds):
    with pytest.raises(tfs.ReadError, match="cycle"):
        birds.term("#x & [FIRST #x]")


def test_a_pickle_needs_no_files(tmp_path):
    folder = shutil.copytree(BIRDS, tmp_path / "birds")
    robin = tfs.load(folder / "config.tdl").instance("robin")
    packed = pickle.dumps(robin)
    del robin
    gc.collect()
    shutil.rmtree(folder)
    assert pickle.loads(packed) == tfs.load(CONFIG).instance("robin")


def test_the_reader_agrees_with_pydelphin():
    def supertypes_and_features(definition):
        top = [step for step in definition.term.steps if step[1] == 0]
        supertypes = [step[2] for step in top if step[0] == TYPE]
        return definition.name, supertypes, {step[2] for step in top if step[0] == ARC}

    for path in (BIRDS / "types.tdl", BIRDS / "birds.tdl"):
        ours = [one for one in read_statements(Source("", path.read_text())) if isinstance(one, Definition)]
        theirs = [
            (one.identifier.lower(), [*map(str, one.supertypes)], {f.split(".")[0].lower() for f, _ in one.features()})
            for _, one, _ in tdl.iterparse(path)
            if isinstance(one, tdl.TypeDefinition)
        ]
        assert [*map(supertypes_and_features, ours)] == theirs


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a := *top*\nb := a & [ F ].", ["2:1: error: expected `&` or the final `.`", "2:14: error: expected a type"]),
        ('a := *top* & [ F "x ].', ["1:18: error: this string is never closed"]),
        ("noun := *top*.\nb := nuon.", ["2:6: error: unknown type nuon", "did you mean noun?"]),
        ("a := *top* & [ F.G a ].", ["1:18: error: unknown feature G"]),
        ("a := b. b := a.", ["is its own supertype"]),
        ("a := [ F *top* ].", ["1:1: error: the type a has no supertype"]),
        ("a :+ [ F *top* ].", ["there is no type a to add to"]),
        (':include "g".', ["includes itself"]),
        ("a := *top* & " + "[ F " * 500, ["nested over"]),
        ('grammar-top := "g.tdl"', ["lacks its final `.`"]),
    ],
)
def test_faults_have_a_place(tmp_path, text, expected):
    (tmp_path / "g.tdl").write_text(text)
    with pytest.raises(tfs.GrammarError) as raised:
        tfs.load(tmp_path / "g.tdl")
    for part in expected:
        assert part in str(raised.value)


def test_a_later_definition_replaces_an_earlier_one():
    g = tfs.loads("a := *top*. b := *top*. c := a. c := b.", name="g.tdl")
    assert g.type("c & b") == g.type("c")
    assert [one.code for one in g.check()] == ["redefined"]


def test_check_reports_each_instance_and_setting(tmp_path):
    folder = shutil.copytree(BIRDS, tmp_path / "birds")
    (folder / "labels.tdl").write_text("x := open & [ ORTH < > ].\ny := nown.\n")
    (folder / "config.tdl").write_text(Path(CONFIG).read_text() + "english-pos-tagger := on.\northo-path := ORTH.\n")
    result = CliRunner().invoke(main, ["check", "-g", str(folder / "config.tdl")])
    assert result.exit_code == 2
    for part in (
        "labels.tdl:1:22: error: x does not expand: clash at ORTH",
        "labels.tdl:2:6: error: unknown type nown",
        "warning: english-pos-tagger has no effect without token-mapping",
        "warning: the setting ortho-path is unknown",
        "Version.lsp is missing",
    ):
        assert part in result.output


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["check"], "17 types"),
        (["show", "geese"], "% lex-entry geese"),
        (["unify", "sg", "third"], "sg & third"),
        (["draw", "robin"], "digraph"),
        (["draw", "agr"], "digraph"),
    ],
)
def test_commands(arguments, expected):
    result = CliRunner().invoke(main, [*arguments, "-g", CONFIG])
    assert (result.exit_code, expected in result.output) == (0, True), result.output


@given(st.lists(st.sets(st.integers(0, 20), min_size=1, max_size=3), min_size=2, max_size=9))
def test_the_hierarchy_is_a_lattice(choices):
    parents = {"t0": []} | {f"t{n}": [f"t{p % n}" for p in chosen] for n, chosen in enumerate(choices, 1)}
    h = TdlHierarchy(parents, {}, ["t1"] * 5)
    types = {h.meet(a, b) for a in range(len(parents)) for b in range(len(parents))} - {BOTTOM}
    index = h.index(types)
    for a in types:
        assert set(index.above(a)) == {b for b in types if h.meet(a, b) == a}
        for b in types:
            meet, join = h.meet(a, b), h.join(a, b)
            assert h.subsumes(join, a)
            assert h.subsumes(join, b)
            for c in types:
                assert h.subsumes(meet, c) == (h.subsumes(a, c) and h.subsumes(b, c))
                assert h.subsumes(c, join) == (h.subsumes(c, a) and h.subsumes(c, b))
