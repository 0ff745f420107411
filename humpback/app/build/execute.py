"""Running a notebook with papermill, so that the same results give the same bytes."""

import logging
import re
import threading
from collections.abc import Mapping
from pathlib import Path

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from papermill.translators import PythonTranslator

from humpback.app.build.kernel import Kernel, kernel_threads
from humpback.app.build.saved import INJECTED, KERNEL_METADATA, saved_notebook, tagged
from humpback.errors import HumpbackError

# A cell's metadata that belongs to a run, or follows from its tags. The rest is the reader's.
_RUN_DETAILS = ("papermill", "execution", "trusted", "collapsed")


def read_notebook(source: Path) -> NotebookNode:
    """The notebook at `source`, without the parameters that an earlier run injected."""
    notebook = saved_notebook(source)
    notebook.metadata.update(nbformat.from_dict(KERNEL_METADATA))
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
    notebook.cells = [c for c in notebook.cells if INJECTED not in c.metadata.tags]
    return notebook


def parameter_names(source: Path) -> set[str]:
    """The names that the notebook's parameters cell assigns."""
    cells = tagged(saved_notebook(source), "parameters")
    return {parameter.name for parameter in PythonTranslator.inspect(cells[0])} if cells else set()


def execute_notebook(
    source: Path, parameters: Mapping[str, object] | None = None, cwd: Path | None = None
) -> NotebookNode:
    """Execute `source` in `cwd` (by default its own folder) and return it. Nothing is written."""
    if threading.current_thread() is threading.main_thread():
        # Here nbclient would take Ctrl-C for itself, and wait for the running cell.
        with kernel_threads(1) as pool:
            return pool.apply(execute_notebook, (source, parameters, cwd))
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        notebook: NotebookNode = papermill.execute_notebook(
            _with_parameters(read_notebook(source), parameters or {}),
            None,
            progress_bar=False,
            kernel_manager_class=Kernel,
            start_timeout=300,
            extra_arguments=["--log-level=CRITICAL"],
            # papermill's own cwd argument changes the folder for every thread.
            resources={"metadata": {"path": str(cwd or source.parent)}},
        )
    except papermill.PapermillExecutionError as error:
        trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
        line = re.search(r"In ?\[\d+\], (line \d+)", trace)
        place = f"code cell {error.exec_count}" + (f", {line[1]}" if line else "")
        raise HumpbackError(
            f"{source.name} failed in {place}: {error.ename}: {error.evalue}"
        ) from None
    except DeadKernelError:
        raise HumpbackError(f"{source.name} failed: its Python process died") from None
    return _without_run_details(notebook)


def _with_parameters(notebook: NotebookNode, parameters: Mapping[str, object]) -> NotebookNode:
    """papermill would inject them too, but it turns a tuple into text."""
    if parameters:
        lines = ["# Parameters", *(f"{name} = {value!r}" for name, value in parameters.items())]
        cell = new_code_cell("\n".join(lines), id=INJECTED, metadata={"tags": [INJECTED]})
        notebook.cells.insert(notebook.cells.index(tagged(notebook, "parameters")[0]) + 1, cell)
    return notebook


def _without_run_details(notebook: NotebookNode) -> NotebookNode:
    notebook.metadata.pop("papermill", None)
    notebook.metadata.update(nbformat.from_dict(KERNEL_METADATA))
    for cell in notebook.cells:
        kept = {key: value for key, value in cell.metadata.items() if key not in _RUN_DETAILS}
        if not kept.get("tags"):
            kept.pop("tags", None)
        if cell.cell_type == "code":
            cell.outputs = _with_streams_merged(cell.outputs)
            kept.pop("jupyter", None)
            kept |= _folding(kept.get("tags", []), cell.source)
        cell.metadata = nbformat.from_dict(kept)
    return notebook


def _folding(tags: list[str], source: str) -> dict[str, object]:
    """The metadata that makes JupyterLab fold what the book folds."""
    if "solution" in tags and "with solution()" not in source:  # that folds its own output
        return {"collapsed": True, "jupyter": {"outputs_hidden": True, "source_hidden": True}}
    if {"show-input", INJECTED} & set(tags):
        return {}
    return {"jupyter": {"source_hidden": True}}


def _with_streams_merged(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Where printed text is cut into pieces depends on timing."""
    merged: list[NotebookNode] = []
    for output in outputs:
        if merged and output.output_type == "stream" and merged[-1].get("name") == output.name:
            merged[-1].text += output.text
        else:
            merged.append(output)
    return merged
