"""The lines of one CoNLL-U sentence as a checked table. Nothing here knows feature structures.

The columns stay text, because the `conllu` library drops some comments and repeated attributes when it parses them.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TypeVar

from conllu.exceptions import ParseException
from conllu.parser import parse_id_value, parse_pair_value

from tfs.errors import Diagnostic, ReadError, Source

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(len(COLUMNS))
ABSENT = "_"

Row = list[str]
_Word = TypeVar("_Word")


def items(column: str) -> list[str]:
    """Return the entries of FEATS, DEPS or MISC."""
    return [] if column == ABSENT else column.split("|")


def on_cycle(heads: Mapping[_Word, _Word]) -> _Word | None:
    """Given each word's head, return a word that depends on itself, directly or not."""
    reached_from: dict[_Word, _Word] = {}
    for start in heads:
        word = start
        while word in heads and word not in reached_from:
            reached_from[word] = start
            word = heads[word]
        if reached_from.get(word) == start:
            return word
    return None


class Table:
    r"""The comments, words, empty nodes and multiword tokens of a sentence. Raises `tfs.ReadError` for a faulty one.

    >>> table = Table(Source("<input>", "# sent_id = s1\n1\tGo\tgo\tVERB\t_\t_\t0\troot\t_\t_"))
    >>> table.comment("sent_id"), table.rows[0][FORM]
    ('s1', 'Go')
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self.comments: list[str] = []
        self.rows: list[Row] = []
        """The words and the empty nodes. A word's feature ROW counts them from 1."""
        self.tokens: list[Row] = []
        """The multiword tokens."""
        self._lines = source.text.split("\n")
        self._line_of: dict[str, int] = {}
        self._read_lines()
        self._check_references()

    def comment(self, key: str) -> str | None:
        """Return the value of a comment such as `# sent_id = s1`."""
        pairs = (parse_pair_value(comment[1:]) for comment in self.comments)
        return next((value for name, value in pairs if name == key), None)

    def error(self, row: Row, column: int, message: str, hint: str | None = None) -> ReadError:
        """Return an error that points to a column of a row."""
        return self._error(self._line_of[row[ID]], message, hint, sum(map(len, row[:column])) + column)

    def _error(self, line: int, message: str, hint: str | None = None, offset: int = 0) -> ReadError:
        return ReadError(Diagnostic(message, self._source.at_line(line, offset + 1), hint))

    def _read_lines(self) -> None:
        words, line_of, rows = 0, self._line_of, self.rows
        for number, line in enumerate(self._lines, 1):
            row = line.split("\t")
            if len(row) == len(COLUMNS) and row[ID] == str(words + 1) and "" not in row and line[-1] != " ":
                words += 1
                rows.append(row)
                line_of[row[ID]] = number
            elif line.lstrip().startswith("#"):
                self._read_comment(number, line.lstrip())
            elif line.strip():
                words += self._read_row(number, self._columns(number, line), words)
        if not words:
            raise self._error(1, "this sentence has no words")

    def _read_comment(self, number: int, line: str) -> None:
        if self._line_of:
            raise self._error(number, "a comment cannot follow a word", self._hint_at_new_sentence(number))
        if line.startswith("# global.columns") and tuple(line.partition("=")[2].split()) != COLUMNS:
            raise self._error(number, "this is CoNLL-U Plus, but only the ten columns of CoNLL-U can be read")
        self.comments.append(line)

    def _hint_at_new_sentence(self, number: int) -> str:
        if self._lines[number - 2].strip():
            return "if a new sentence begins here, put an empty line before it"
        return "give one sentence at a time, or read them all with --input or Grammar.read_all"

    def _columns(self, number: int, line: str) -> Row:
        """Split a line that is not plainly the next word. Spaces may stand for tabs, if no column holds a space."""
        row = line.strip().split("\t")
        if len(row) != len(COLUMNS) and len(line.split()) == len(COLUMNS) and (len(row) == 1 or "" in row):
            return line.split()
        if len(row) != len(COLUMNS):
            message = f"a line of CoNLL-U has {len(COLUMNS)} columns with tabs between them, but this has {len(row)}"
            raise self._error(number, message, "this line has no tabs" if len(row) == 1 else None)
        if "" in row:
            column = row.index("")
            offset = sum(map(len, row[:column])) + column
            raise self._error(number, f"the column {COLUMNS[column]} is empty", "write _ for no value", offset)
        return row

    def _read_row(self, number: int, row: Row, words: int) -> bool:
        """Add a row that follows so many words, and return whether the row is a word."""
        try:
            id_ = parse_id_value(row[ID])
        except (ParseException, ValueError):
            id_ = None
        if id_ is None:
            raise self._error(number, f"expected an ID such as 3, 3-4 or 3.1, found {row[ID]}")
        is_token = "-" in row[ID]
        first = id_ if isinstance(id_, int) else id_[0] + (not is_token)
        if first != words + 1 or row[ID] in self._line_of:
            hint = self._hint_at_new_sentence(number) if first == 1 and words else None
            raise self._error(number, f"the ID {row[ID]} is out of order: the next word is number {words + 1}", hint)
        self._line_of[row[ID]] = number
        (self.tokens if is_token else self.rows).append(row)
        return isinstance(id_, int)

    def _check_references(self) -> None:
        heads = {row[ID]: row[HEAD] for row in self.rows if "." not in row[ID]}
        for row in self.rows:
            if row[HEAD] not in heads and row[HEAD] not in ("0", ABSENT):
                raise self.error(row, HEAD, f"the head {row[HEAD]} is no word of this sentence")
            if row[DEPS] != ABSENT:
                for head, label in enhanced_heads(row):
                    if not label or "-" in head or (head != "0" and head not in self._line_of):
                        message = "expected the ID of a word and a label, such as 2:nsubj"
                        raise self.error(row, DEPS, f"{message}, found {head}{label and ':'}{label}")
        end = 0
        for token in self.tokens:
            first, _, last = token[ID].partition("-")
            if last not in heads or int(first) <= end:
                fault = "overlaps the one before it" if last in heads else "goes beyond the last word"
                raise self.error(token, ID, f"the multiword token {token[ID]} {fault}")
            end = int(last)
        if (word := on_cycle(heads)) is not None:
            row = next(row for row in self.rows if row[ID] == word)
            raise self.error(row, HEAD, f"this sentence is no tree: the heads of word {word} lead back to that word")


def enhanced_heads(row: Row) -> Iterator[tuple[str, str]]:
    """Yield the head and the label of each entry in DEPS."""
    for entry in items(row[DEPS]):
        head, _, label = entry.partition(":")
        yield head, label
