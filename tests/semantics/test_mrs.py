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


def test_an_mrs_read_without_a_language_is_taken_in_that_of_the_direction():
    g = tfs.loads(HEAD + "rule _inu_n <=> pron.  rule pron <=> _dog_n_1.")
    source = pickle.loads(pickle.dumps(g.read(mrs("[ pron LBL: h1 ARG0: x2 [ x NUM: sg ] ]"))))
    for reverse, predicate in ((False, "_dog_n_1"), (True, "_inu_n")):
        (result,) = g.transfer(source, reverse=reverse)
        assert [one.predicate for one in result.target.to_mrs().rels] == [predicate]
        assert result.target.to_mrs().variables["x2"] == {"NUM": "sg"}
        assert predicate in str(g.why(source, reverse=reverse))
    assert not list(g.transfer(g.read(mrs("[ pron LBL: h1 ]"), language="ja"), reverse=True))


def test_an_mrs_in_the_target_language_has_no_complete_result():
    g = tfs.loads(HEAD + "rule _inu_n <=> _dog_n_1.  rule pron <=> _cat_n_1.")
    assert not list(g.transfer(mrs("[ _dog_n_1 LBL: h1 ARG0: x2 ]")))
    assert not list(g.transfer(mrs("[ _dog_n_1 LBL: h1 ARG0: x2 ] [ pron LBL: h3 ARG0: x4 ]")))


@pytest.mark.parametrize("role", ["ARG1", "ARG5", "MAIN"])
def test_scope_is_kept_through_any_role(role):
    embedding = f"[ _inu_n LBL: h0 ARG0: e9 {role}: h1 ]"
    keep = "rule _inu_n -> _dog_n_1.  "
    negation = "rule _a_v[LBL #h] -> _b_v[LBL #h], neg[LBL #n, ARG1 #r], qeq[HI #r, LO #h]."
    target = simplemrs.decode(transferred(keep + negation, mrs(f"{embedding} [ _a_v LBL: h1 ARG0: e2 ]")))
    assert target.rels[0].args[role] == target.rels[2].label != "h1"

    dropping = keep + "rule pron -> .  rule _a_v -> _b_v."
    for below, constraint in (("h3", ""), ("h4", "HCONS: < h4 qeq h3 > ")):
        source = mrs(f"{embedding} [ pron LBL: h1 {role}: {below} ] [ _a_v LBL: h3 ARG0: e2 ]", constraint)
        target = simplemrs.decode(transferred(dropping, source))
        assert (target.rels[0].args[role], target.hcons) == ("h3", [])

    result = next(tfs.loads(HEAD + dropping).transfer(mrs(f"{embedding} [ pron LBL: h1 ]"), partial=True))
    assert f"the handle in {role} of _dog_n_1 has lost" in result.problems[0].message


def test_a_reading_plugs_an_undeclared_role():
    source = mrs("[ _inu_n LBL: h0 ARG0: e9 MAIN: h1 ] [ _a_v LBL: h2 ARG0: e3 ]", "HCONS: < h1 qeq h2 > ")
    (reading,) = tfs.loads(HEAD).read(source).readings()
    assert reading.to_mrs().rels[0].args["MAIN"] == "h2"


TWO = "pron[ARG0 #x], _inu_n[ARG0 #x]"


@pytest.mark.parametrize(
    ("rules", "spans", "expected"),
    [
        (f"rule {TWO} -> _dog_n_1.", ("<0:3>", "<4:8>"), ["<0:8>"]),
        (f"rule {TWO} -> _dog_n_1.", ("<9:12>", "<4:8>"), ["<4:12>"]),
        (f"rule {TWO} -> _dog_n_1.", ("", "<4:8>"), ["<4:8>"]),
        (f"rule {TWO} -> _dog_n_1.", ("", ""), [""]),
        (f"rule {TWO} -> _dog_n_1.", ("<0#1>", "<1#2>"), ["<0#2>"]),
        (f"rule {TWO} -> _dog_n_1.", ("<1>", "<2 3>"), ["<1 2 3>"]),
        (f"rule {TWO} -> _dog_n_1[ARG0 #x], _the_q[ARG0 #x].", ("<0:3>", "<4:8>"), ["<0:8>", "<0:8>"]),
        (
            "rule pron -> .  rule _inu_n[ARG0 #x] -> _dog_n_1[ARG0 #x], _c_a[ARG0 #x].",
            ("<0:3>", "<4:8>"),
            ["<4:8>", "<4:8>"],
        ),
        ("rule pron[ARG0 #x, LNK #s], _inu_n[ARG0 #x] -> _dog_n_1[LNK #s].", ("<0:3>", "<4:8>"), ["<0:3>"]),
        ("rule pron[ARG0 #x, LNK _], _inu_n[ARG0 #x] -> _dog_n_1[LNK _].", ("<0:3>", "<4:8>"), [""]),
        (
            f"rule #p & {TWO} => #p, _a_v[ARG0 #x].  rule _a_v -> _b_v.  rule pron -> pron.",
            ("<0:3>", "<4:8>"),
            ["<0:3>", "<4:8>"],
        ),
        (f"law {TWO} => _a_v.  rule _a_v -> _b_v.", ("<0:3>", "<4:8>"), ["<0:8>"]),
    ],
)
def test_a_new_relation_spans_those_that_it_replaces(rules, spans, expected):
    source = mrs("[ pron{} LBL: h1 ARG0: x2 ] [ _inu_n{} LBL: h3 ARG0: x2 ]".format(*spans))
    assert [str(one.lnk) for one in simplemrs.decode(transferred(rules, source)).rels] == expected


@pytest.mark.parametrize(("second", "expected"), [('"big"', "big dog"), ("", None)])
def test_the_surface_form_follows_the_span(second, expected):
    source = mrs(f'[ pron<4:7> "dog" LBL: h1 ARG0: x2 ] [ _inu_n<0:3> {second} LBL: h3 ARG0: x2 ]')
    assert simplemrs.decode(transferred(f"rule {TWO} -> _dog_n_1.", source)).rels[0].surface == expected
