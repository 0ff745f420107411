"""Making a link to a place in another chapter land there in JupyterLab.

In a notebook that it has just opened, JupyterLab can find a cell but not yet an anchor. So the
place gets a cell with the anchor's name for its id, and the link reads ``#cell-id=name``.
"""

import copy
import re
from collections.abc import Iterable, Mapping

from nbformat import NotebookNode

from humpback.app.build import markup
from humpback.book.results import anchor, described


def name_cells(notebooks: Mapping[str, NotebookNode], texts: Iterable[str]) -> None:
    """Give a cell's id to each place in the `notebooks` that any of the `texts` links to."""
    links = [link for text in texts for link in markup.TARGET.finditer(text)]
    for name, notebook in notebooks.items():
        labels = {link["label"] for link in links if link["chapter"] == name}
        for label in sorted(labels - _ids(notebook)):
            _name_cell(notebook.cells, label, labels)


def to_cells(text: str, notebooks: Mapping[str, NotebookNode]) -> str:
    """With each link led to its cell, where there is one."""

    def link(found: re.Match[str]) -> str:
        if found["chapter"] not in notebooks:
            return found[0]
        has_cell = found["label"] in _ids(notebooks[found["chapter"]])
        return f"]({found['file']}#{'cell-id=' if has_cell else ''}{found['label']})"

    return markup.outside_code(text, lambda prose: markup.TARGET.sub(link, prose))


def _ids(notebook: NotebookNode) -> set[str]:
    return {cell.get("id") for cell in notebook.cells}


def _name_cell(cells: list[NotebookNode], label: str, in_use: set[str]) -> None:
    mark = f'<a id="{label}"></a>'
    for index, cell in enumerate(cells):
        if "id" not in cell:  # an old format of notebook
            return
        if cell.cell_type == "markdown" and f"\n\n{mark}" in cell.source:
            rest = copy.deepcopy(cell)
            cell.source, _, after = cell.source.partition(f"\n\n{mark}")
            rest.update(id=label, source=mark + after)
            cells.insert(index + 1, rest)
            return
        shown = [anchor(result) for result, _ in described({"cells": [cell]}, "figure", "table")]
        if (mark in cell.source or label in shown) and cell.id not in in_use:
            cell.id = label
            return
