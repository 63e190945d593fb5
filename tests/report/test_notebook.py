import json
import os
from pathlib import Path

import pytest

import tfs
from tfs.report import fragment

ROOT = Path(__file__).parents[2]
TUTORIAL = ROOT / "examples/tutorial.ipynb"
PAIRS = tfs.loads("num = sg | pl.  pair :: [L top, R top].")


def test_values_draw_themselves():
    g = tfs.load(ROOT / "tests/translate/toy.tfs")
    translation = next(tfs.Translator.of(g).translations("Hund bellt"))
    for value in (translation, translation.result, translation.result.target, g.term("barks")):
        assert ">barks<" in value._repr_html_()
    for value in (translation.sentence, translation.sentence.tree, g.type("barks"), g.rules("bellt")[0], g.hierarchy):
        assert "barks" in value._repr_svg_()
    assert (g.type("calm") & g.type("upset"))._repr_svg_() is None


def test_a_large_structure_starts_folded():
    html = fragment(PAIRS.term("[L " * 70 + "sg" + "]" * 70))
    assert (html.count('<details class="matrix" open'), html.count('<details class="matrix">')) == (60, 10)
    assert ">sg<" in html


def test_a_cycle_through_the_root_ends_at_its_tag():
    assert fragment(PAIRS.term("#x & [L #x]")).count('data-tag="1"') == 2


def test_what_is_left_out_is_counted():
    assert "1 more left out" in fragment(PAIRS.term("[L " * 3000 + "sg" + "]" * 3000))
    assert "100 more left out" in fragment(PAIRS.term(f"< {', '.join(['sg'] * 5100)} >"))


def test_the_tutorial_is_stored_without_outputs():
    cells = [cell for cell in json.loads(TUTORIAL.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert cells
    assert not any(cell["outputs"] or cell["execution_count"] for cell in cells)


@pytest.mark.slow
def test_the_tutorial_runs_and_each_value_is_drawn(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(TUTORIAL, as_version=4)
    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}})
    client.execute(env={**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(tmp_path)})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    # IPython does not fail a cell whose value fails to draw itself.
    assert not [output for output in outputs if output.output_type == "error"]
    values = [output.data for output in outputs if output.output_type == "execute_result"]
    assert len(values) == sum(cell.cell_type == "code" for cell in notebook.cells)
    assert all({"text/html", "image/svg+xml"} & value.keys() for value in values)
    printed = "".join(output.text for output in outputs if output.output_type == "stream").splitlines()
    assert printed[0].startswith("clash at SUBJECT.AGR.NUM")
    assert [line.split()[:2] for line in printed[1:3]] == [["1", "give"], ["3", "send"]]
    assert [line.removeprefix("# text = ") for line in printed if line.startswith("# text")] == [
        "The farmer gave hay to the goats",
        "Goats climb fences",
        "She sent a long bill to him",
    ]
    assert "<svg" in values[-1]["text/html"]
