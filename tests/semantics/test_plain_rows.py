from hypothesis import given, settings
from hypothesis import strategies as st

from tfs.errors import Source
from tfs.semantics.ud.plain import plain_rows
from tfs.semantics.ud.table import Table

LINES = [
    "# text = a",
    *(f"{id_}\ta\ta\tX\t_\t_\t{head}\tdep\t_\t_" for id_, head in ["12", "20", ("3-4", "_"), "32", "43"]),
]
CELLS = [
    "",
    " ",
    "_",
    "0",
    "1",
    "2",
    "3",
    "4",
    "5",
    "01",
    "2-3",
    "3-3",
    "3-5",
    "2.1",
    "2:dep",
    "#",
    "_ ",
    "_\t_",
    "_\n",
]


def test_a_right_sentence_is_plain():
    text = "\n".join(LINES)
    assert plain_rows(text) == Table(Source("<input>", text)).rows


@settings(max_examples=300)
@given(
    st.lists(st.tuples(st.integers(0, 5), st.sampled_from([0, 0, 1, 6, 6, 8, 9]), st.sampled_from(CELLS)), max_size=2)
)
def test_a_plain_sentence_is_one_that_the_table_reads_alike(changes):
    rows = [line.split("\t") for line in LINES]
    for line, column, text in changes:
        rows[line][min(column, len(rows[line]) - 1)] = text
    text = "\n".join(map("\t".join, rows))
    plain = plain_rows(text)
    assert plain is None or plain == Table(Source("<input>", text)).rows
