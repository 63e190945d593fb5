from hypothesis import given
from hypothesis import strategies as st

import tfs
from tfs.structure.atoms import AtomTable


@given(st.lists(st.integers() | st.text(st.characters(exclude_categories=())), max_size=60))
def test_the_table_numbers_values_as_a_dictionary_would(items):
    values, expected = AtomTable(), {}
    for item in items * 2:
        assert values.number(item) == expected.setdefault(item, len(expected))
    assert [values[number] for number in expected.values()] == list(expected)


def test_values_from_late_in_a_stream_behave_like_early_ones():
    g = tfs.loads("box :: [F top].")
    early = g.term('[F "early"]')
    for number in range(5000):
        g.signature.atom(number)
    late = g.term('[F "late"]')
    assert early == g.term('[F "early"]') != late == g.term('[F "late"]') == late & g.term("[F string]")
    assert (str(late), str(g.term("[F integer & -70000]"))) == ('box[F "late"]', "box[F -70000]")
