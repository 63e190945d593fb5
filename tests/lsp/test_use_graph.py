"""Which grammar a file belongs to."""

import pytest

from tfs.lsp.document import Document
from tfs.lsp.use_graph import UseGraph


@pytest.mark.parametrize(
    ("files", "opened", "root"),
    [
        ({"x/p": "a < b.", "m": 'use "x/p".', "n": 'use "m".'}, ["x/p"], "n"),
        ({"p": "a < b.", "m": '% use "p".'}, ["p"], "p"),
        ({"p": 'use "q".', "q": 'use "p".'}, ["p"], "p"),
        ({"p": "a < b.", "m": 'use "p".', "n": 'use "p".'}, ["p", "n"], "n"),
        ({"x/p": "a :: [F string].", "y/m": 'use "../x/p".'}, ["x/p"], "x/p"),
        ({"x/p": "a :: [F c].", "y/m": 'use "../x/p". c < d.'}, ["x/p"], "y/m"),
        ({"x/p": "a | b. rule a -> b.", "y/m": 'transfer s <=> t. use "../x/p".'}, ["x/p"], "y/m"),
    ],
)
def test_root(tmp_path, files, opened, root):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.tfs").write_text(text, encoding="utf-8")
    use_graph = UseGraph({tmp_path / f"{name}.tfs": Document(files[name]) for name in opened}, [tmp_path])
    assert use_graph.project_of(tmp_path / f"{opened[0]}.tfs").root == tmp_path / f"{root}.tfs"


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 8), ("utf-16", 5), ("utf-32", 4)])
def test_columns_count_the_editors_own_text(encoding, column):
    document = Document("\x0c\r\n😀u\u0308 x")
    offset = document.text.index("x")
    assert document.point(offset, encoding) == (1, column)
    assert document.offset((1, column), encoding) == offset
