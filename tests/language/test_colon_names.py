import pytest

import tfs

TYPES = "a, b, c : relation.  a:b, a:b:c < a.\n"


@pytest.mark.parametrize(
    ("rule", "name", "source"),
    [
        ("rule a:b => c.", "a:b", "a:b"),
        ("rule a:b:c & relation => c.", "a:b:c", "`a:b:c`"),
        ("rule named: a:b => c.", "named", "a:b"),
        ("rule named:a:b => c.", "named", "a:b"),
        ("rule named:b => c.", "named", "b"),
        ("rule a: b => c.", "a", "b"),
    ],
)
def test_a_colon_joins_a_declared_name_and_otherwise_ends_the_name_of_a_rule(rule, name, source):
    result = next(tfs.loads(TYPES + rule).transfer(f"< {source} >"))
    assert (str(result), [step.rule.strip("`") for step in result.trace]) == ("< c >", [name])


def test_a_colon_without_spaces_still_declares_a_member():
    g = tfs.loads("a:t.  b,c:t.")
    assert g.type("t").subsumes(g.type("a ; b ; c"))


def test_an_unknown_subtype_is_named_whole():
    with pytest.raises(tfs.GrammarError, match="unknown type `a:x`"):
        tfs.loads(TYPES + "rule a:x => c.")
