"""The notebooks in examples/ run in a real kernel, and are stored without their output."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[1] / "examples"
SHOWN = {"manager": ("Sell", "Least risk", "Wrote report.html"), "researcher": ("optimal: VaR", "Published")}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_output_and_runs_from_top_to_bottom(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code), "clear the outputs, and save it"

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in code for output in cell.outputs]
    assert any("application/vnd.plotly.v1+json" in output.get("data", ()) for output in outputs)
    texts = "\n".join(output.get("text") or output["data"].get("text/plain", "") for output in outputs)
    assert [words for words in SHOWN[path.stem] if words not in texts] == []
