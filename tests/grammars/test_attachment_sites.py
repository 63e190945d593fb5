"""A condition on an open attachment reads every entry of PAIRS."""

import pytest

import tfs

RULES = """
    use "transfer/templates".
    language de.  kommen : verb.  morgen : adverb.
    language en.  come, arrive : verb.  tomorrow : adverb.
    transfer de <=> en.
    rule morgen -> tomorrow.
    rule kommen -> come.
    rule kommen[HD #h] if morgen & modifying(#h) -> arrive.
"""


@pytest.fixture(scope="module")
def grammar():
    return tfs.loads(RULES)


def translated(grammar, sites):
    return str(next(grammar.transfer(f"< kommen[HD #h, INST #e], morgen[PAIRS < {', '.join(sites)} >] >")))


@pytest.mark.parametrize("earlier", range(6))
def test_a_site_counts_wherever_it_stands(grammar, earlier):
    assert "arrive" in translated(grammar, ["< handle, entity >"] * earlier + ["< #h, #e >"])


@pytest.mark.parametrize("others", range(4))
def test_other_sites_do_not_count(grammar, others):
    assert "arrive" not in translated(grammar, ["< handle, entity >"] * others)
