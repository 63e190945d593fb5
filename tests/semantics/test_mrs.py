import pickle
import unicodedata
from pathlib import Path

import pytest
from delphin.codecs import simplemrs

import tfs
from tfs.semantics import codecs

HEAD = """
use "hierarchy/mrs".
animal < relation.
language ja.  _a_v, _inu_n, pron, _old_n_rel : relation.
language en.  _b_v, _c_a, _the_q, neg, pron : relation.  animal = _dog_n_1 | _cat_n_1 | _fox_n_1.
transfer ja <=> en.
"""
ODD = """[ <0:9> "a \\"text\\"" TOP: u0 INDEX: e2 [ e TENSE: tense PROG: - SF: prop-or-ques PT: std MOOD: string ]
  RELS: < [ _inu_n<0:1> "犬" LBL: h1 ARG0: x3 [ x PERS: 3 NUM: dual PNG.GEN: m GEND: sg ]
            ARG1: u4 ARG9: i5 [ i NUM: pl ] ]
          [ "_dot_conj"<@4> LBL: h1 CARG: "\uf9dc" LNK: x3 PRED: ref-ind6 ]
          [ sg<1 2> LBL: h7 ARG0: e2 ARG1: p8 CARG: "" ] >
  HCONS: < h9 outscopes h7 h10 qeq h1 h11 lheq h1 > ICONS: < e2 focus x3 > ]"""


def mrs(relations, rest=""):
    return f"[ RELS: < {relations} > {rest}]"


def transferred(rules, text, **options):
    result = next(tfs.loads(HEAD + rules).transfer(text, **options))
    return codecs.encode(result.target.to_mrs(), "simplemrs")


def test_what_no_rule_touches_is_unchanged():
    expected = codecs.encode(simplemrs.decode(ODD.replace("_inu_n", "_dog_n_1")), "simplemrs")
    assert transferred("rule _inu_n <=> _dog_n_1.", ODD, partial=True) == expected


def test_an_mrs_survives_the_list_notation_and_pickling():
    g, text = tfs.loads(HEAD), unicodedata.normalize("NFC", ODD)  # as the list notation is
    source = g.read(simplemrs.decode(text))
    assert g.read(str(source)).graph == source.graph == g.read(text).graph
    assert pickle.loads(pickle.dumps(source)).to_mrs() == simplemrs.decode(text)


def test_equality_ignores_the_names_of_variables():
    g = tfs.loads(HEAD)
    a, b, c = (g.read(mrs(f"[ _a_v LBL: h1 ARG0: {name} ]")) for name in ("e2", "e7", "x2"))
    assert a == b != c
    assert hash(a) == hash(b)


def test_undeclared_predicates_are_untranslated():
    result = next(tfs.loads(HEAD).transfer(mrs('[ "_Neko_n_rel" LBL: h1 ] [ past LBL: h1 ]'), partial=True))
    assert [problem.predicates for problem in result.problems] == [("_neko_n",), ("past",)]


@pytest.mark.parametrize(
    ("rule", "source", "target"),
    [
        ("_a_v[ARG1 #x, ARG2 #y] <=> _b_v[ARG1 #y, ARG2 #x]", "ARG1: u2", "ARG2: u2 ]"),
        ("_a_v[ARG2 #y] if #y & u -> _b_v.  rule _a_v -> _c_a", "ARG2: u2", "ARG2: u2 ]"),
        ("_a_v[ARG2 _] -> _b_v[ARG2 u]", "ARG0: e2", "ARG0: e2 ARG2: u3 ]"),
        ('_a_v[CARG "1"] -> _b_v[CARG _]', 'ARG0: e2 CARG: "1"', "ARG0: e2 ]"),
        ("_a_v[ARG1 x] -> _b_v", "ARG1: i2", "ARG1: x2 ]"),
        ("_a_v[ARG0 #x] if #x & [NUM pl] -> _b_v", "ARG0: x2 [ x NUM: pl ]", "ARG0: x2 [ x NUM: pl ] ]"),
        (
            "_a_v[ARG0 #e] -> _b_v[ARG0 #e with [PROG `+`]]",
            "ARG0: e2 [ e PROG: - A: b ]",
            "ARG0: e2 [ e PROG: + A: b ] ]",
        ),
        ("_a_v[ARG0.GEND m ; f] -> _b_v", "ARG0: x2", "ARG0: x2 [ x GEND: m-or-f ] ]"),
        (
            "_a_v[LBL #h] -> _b_v[LBL #h, ARG1 #n], _dog_n_1[LBL #h, ARG0 #n], _c_a[LBL #h, ARG1 #n]",
            "ARG0: e2",
            "ARG0: e2 ARG1: x3 ] [ _dog_n_1 LBL: h1 ARG0: x3 ] [ _c_a LBL: h1 ARG0: e4 ARG1: x3 ]",
        ),
    ],
)
def test_rules_on_roles_and_properties(rule, source, target):
    assert transferred(f"rule {rule}.", mrs(f"[ _a_v LBL: h1 {source} ]")) == mrs(f"[ _b_v LBL: h1 {target}")


def test_an_absent_role_fails_a_test():
    rules = "rule _a_v[ARG2 #y] if #y & u -> _b_v.  rule _a_v -> _c_a."
    assert transferred(rules, mrs("[ _a_v LBL: h1 ]")) == mrs("[ _c_a LBL: h1 ]")


def test_a_copy_gains_no_roles():
    rules = "rule #r & _a_v => #r, #r with [ARG0 e].  rule _a_v -> _b_v."
    expected = mrs("[ _b_v LBL: h1 ARG0: e2 ] [ _b_v LBL: h1 ARG0: e3 ]")
    assert transferred(rules, mrs("[ _a_v LBL: h1 ARG0: e2 ]")) == expected


def test_a_new_quantifier():
    rule = """rule _inu_n[LBL #n, ARG0 #x]
        -> _dog_n_1[LBL #n, ARG0 #x], _the_q[ARG0 #x, RSTR #r, BODY h], qeq[HI #r, LO #n]."""
    assert transferred(rule, mrs("[ _inu_n LBL: h1 ARG0: x2 ]")) == mrs(
        "[ _dog_n_1 LBL: h1 ARG0: x2 ] [ _the_q LBL: h3 ARG0: x2 RSTR: h4 BODY: h5 ]", "HCONS: < h4 qeq h1 > "
    )


def test_the_top_follows_a_new_outer_handle():
    rule = "rule _a_v[LBL #v] -> _b_v[LBL #v], neg[ARG0 e, ARG1 #hole], qeq[HI #hole, LO #v]."
    assert transferred(rule, "[ TOP: h0 RELS: < [ _a_v LBL: h1 ARG0: e2 ] > HCONS: < h0 qeq h1 > ]") == (
        "[ TOP: h0 RELS: < [ _b_v LBL: h1 ARG0: e2 ] [ neg LBL: h3 ARG0: e4 ARG1: h5 ] > "
        "HCONS: < h5 qeq h1 h0 qeq h3 > ]"
    )


@pytest.mark.parametrize(
    ("target", "written"),
    [("en/animal", "animal"), ("pron", "pron"), ("(_dog_n_1 ; _c_a)", '"_dog_n_1 ; _c_a"')],
)
def test_abstract_and_ambiguous_predicates(target, written):
    text = transferred(f"rule _inu_n -> {target}.", mrs("[ _inu_n LBL: h1 ]"))
    assert text == mrs(f"[ {written} LBL: h1 ]")
    assert "undeclared" not in str(tfs.loads(HEAD).read(text))


def test_a_predicate_of_both_languages_is_read_in_the_source_language():
    g, text = tfs.loads(HEAD + "rule _inu_n <=> pron."), mrs("[ pron LBL: h1 ]")
    assert [str(one.type) for language in (None, "en") for one in g.read(text, language=language)] == [
        "ja/pron",
        "en/pron",
    ]
    assert next(g.transfer(text, reverse=True)).target.to_mrs().rels[0].predicate == "_inu_n"


def test_declared_predicates_are_normalised_too():
    assert transferred("rule _old_n_rel -> _c_a.", mrs("[ _old_n LBL: h1 ]")) == mrs("[ _c_a LBL: h1 ]")


def test_a_rule_file_can_declare_roles_and_properties():
    g = tfs.loads(
        'use "hierarchy/mrs".  relation :: [ARG5 argument].  x :: [`PNG.NUM` num ; string].  dual : num.  a : relation.'
    )
    text = mrs("[ a LBL: h1 ARG5: x2 [ x PNG.NUM: dual ] ]")
    assert g.term("[ARG5 [`PNG.NUM` dual]]").subsumes(next(iter(g.read(text))))
    assert codecs.encode(g.read(text).to_mrs(), "simplemrs") == text


def test_errors():
    g = tfs.loads(HEAD)
    with pytest.raises(tfs.ReadError, match="<input>:1:23: error: x1 cannot be the LBL of _a_v"):
        g.read(mrs("[ _a_v LBL: x1 ]"))
    with pytest.raises(tfs.Error, match="unknown language de"):
        g.read(mrs(""), language="de")
    with pytest.raises(tfs.Error, match="cannot hold sg"):
        g.read("< sg >").to_mrs()
    with pytest.raises(tfs.Error, match="hierarchy/mrs"):
        tfs.loads("a < top.").read("< a >").to_mrs()
    with pytest.raises(tfs.Error, match="hierarchy/mrs"):
        tfs.loads("a < top.").read(mrs(""))


def test_the_example_translates_there_and_back():
    folder = Path(__file__).parents[2] / "examples" / "mrs"
    g = tfs.load(folder / "ja-en.tfs")
    sources = [g.read(text) for _, text in codecs.split((folder / "input.mrs").read_text().splitlines())]
    targets = [next(g.transfer(source)).target.to_mrs() for source in sources]
    assert [one.predicate for one in targets[0].rels] == ["udef_q", "_dog_n_1", "_small_a_1", "_bark_v_1"]
    assert [next(g.transfer(target, reverse=True)).target for target in targets] == sources
