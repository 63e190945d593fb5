"""A grammar's things hold its numbers for types and features, so another grammar must refuse them."""

import pytest

import tfs
from tfs import draw
from tfs.pipeline.signs import tau
from tfs.strategies import _own_rule

TEXT = """s :: [RELS list].  relation < top.  start sentence: s.  said : relation.
language de.  word danke : relation = s[RELS < _ >].
language en.  word thanks : relation = s[RELS < _ >].
transfer de <=> en.  rule danke <=> thanks.
language en.  context(previous, _) := < >.  previous < top.  tau(_) := < >."""
MRS = "[ RELS: < [ _brille_n_1 LBL: h1 ARG0: x2 ] > ]"


@pytest.fixture(scope="module")
def ours():
    return tfs.loads(TEXT)


def translation(grammar):
    return next(tfs.Translator.of(grammar).translations("danke"))


USES = {
    "unify": lambda a, b: tfs.unify(a.term("s"), b.term("s")),
    "unify at": lambda a, b: tfs.unify(a.term("s"), b.term("< >"), at="RELS"),
    "&": lambda a, b: a.term("s") & b.term("s"),
    "generalize": lambda a, b: tfs.generalize(a.term("s"), b.term("s")),
    "subsumes": lambda a, b: a.term("s").subsumes(b.term("s")),
    "mismatch": lambda a, b: a.term("s").mismatch(b.term("s")),
    "type &": lambda a, b: a.type("s") & b.type("s"),
    "type |": lambda a, b: a.type("s") | b.type("s"),
    "type subsumes": lambda a, b: a.type("s").subsumes(b.type("s")),
    "constraint": lambda a, b: a.constraint(b.type("s")),
    "transfer": lambda a, b: next(a.transfer(b.read("< danke >"))).target,
    "generate": lambda a, b: list(a.generate(b.read("< thanks >"))),
    "why": lambda a, b: a.why(b.read("< danke >")).error,
    "why expect": lambda a, b: a.why("< danke >", expect=b.read("< thanks >")).error,
    "after": lambda a, b: list(tfs.Translator.of(a).translations("danke", after=translation(b))),
    "known": lambda a, b: tfs.Translator.of(a).known({}, b.read("< danke >"), a.limits),
    "draw": lambda a, b: draw.text((a.term("danke"), b.term("thanks"))),
    "types": lambda a, b: tfs.strategies.types(a, b.type("s")),
    "structures": lambda a, b: tfs.strategies.structures(a, b.term("s")),
    "matching": lambda a, b: tfs.strategies.matching(a, b.rules()[0]),
}


@pytest.mark.parametrize("use", USES)
def test_another_grammars_things_are_refused(ours, use):
    with pytest.raises(tfs.Error, match=r"another grammar|different grammars"):
        USES[use](ours, tfs.loads("extra :: [A top, B top].\n" + TEXT))


@pytest.mark.parametrize("use", ["unify", "type &", "constraint", "transfer", "after", "known"])
def test_another_load_of_the_same_text_is_accepted(ours, use):
    assert USES[use](ours, tfs.loads(TEXT)) == USES[use](ours, ours)


def test_a_rule_of_another_load_stands_for_the_grammars_own(ours):
    assert _own_rule(ours, tfs.loads(TEXT).rules()[1]) is ours.rules()[1]


def test_things_of_two_grammars_are_unequal(ours):
    other = tfs.loads("extra < top.\n" + TEXT)
    assert ours.term("s") != other.term("s")
    assert ours.type("s") != other.type("s")
    assert ours.read("< danke >") != other.read("< danke >")


def test_tau_refuses_another_grammars_parse(ours):
    with pytest.raises(tfs.Error, match="another grammar"):
        tau(ours, next(tfs.loads("extra < top.\n" + TEXT).parse("danke")))


def test_tdl_grammars_refuse_them_too(ours, pytestconfig):
    rules, english = (tfs.load(pytestconfig.rootpath / "examples" / name / "config.tdl") for name in ("mtr", "tdl"))
    for use in (
        lambda: rules.transfer(ours.read("< danke >")),
        lambda: ours.transfer(rules.read(MRS)),
        lambda: english.generate(rules.read(MRS)),
    ):
        with pytest.raises(tfs.Error, match="another grammar"):
            list(use())
