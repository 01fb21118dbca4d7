"""The example notebook runs in a real kernel, and each of its cells shows something."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[1] / "docs" / "example.ipynb"
FIGURE = "application/vnd.holoviews_exec.v0+json"


def test_the_notebook_typesets_its_objects_and_draws_its_figures(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    cells = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert [output.text for outputs in cells for output in outputs if "text" in output] == []
    shown = [outputs[-1].data for outputs in cells]
    assert all("text/latex" in data for data in shown[:3])
    assert all(FIGURE in data for data in shown[3:])
    assert "<svg" in (tmp_path / "sweep.svg").read_text(encoding="utf-8")
