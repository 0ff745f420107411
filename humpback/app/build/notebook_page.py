"""A notebook as a page of the book: its code folded, its results typeset, and falsehoods marked."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode

from humpback.app.build import markup
from humpback.app.build.assets import ASSETS
from humpback.app.build.citation import Repository
from humpback.app.build.displays import display
from humpback.app.build.saved import INJECTED, false_sentences
from humpback.book.results import MIME
from humpback.book.sentences import one_line

_PASTED = re.compile(r"""(?<=[("'])attachment:(?P<name>[^)"']+?)(?=[)"']| ")""")
_TITLE = re.compile(r"^# .*", re.MULTILINE)


def notebook_page(text: str, page: str, repository: Repository | None) -> str:
    """The text of the notebook that Sphinx is to read, from the text of the saved one."""
    notebook = nbformat.reader.reads(text)
    unplaced = _mark_false_sentences(notebook)  # first, while the prose is as it was written
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = markup.with_roles(_with_pictures(cell))
        elif cell.cell_type == "code":
            cell.outputs = list(_outputs(cell, unplaced))
            _fold(cell)
    cells = _with_working_joined(notebook.cells)
    links = f"\n\n:::{{div}} notebook-download\n{_links(page, repository)}\n:::\n"
    cells[0].source = _TITLE.sub(lambda title: title[0] + links, cells[0].source, count=1)
    return json.dumps({**notebook, "cells": cells})


def _mark_false_sentences(notebook: NotebookNode) -> set[str]:
    """Mark each where it stands. Return the words of any false claim that has no such place."""
    unplaced = set()
    # From the end, so that the places of the earlier ones stay as they were.
    for count, sentence in reversed(list(enumerate(false_sentences(notebook), 1))):
        if sentence.cell is None:
            unplaced.add(sentence.text)
            continue
        cell = notebook.cells[sentence.cell]
        # A mark may not span the cells of a table's row.
        words = sentence.text.replace(" | ", '</mark> | <mark class="false">')
        marked = (
            f'<mark class="false" id="false-{count}">{words}</mark> '
            '<strong class="false-label">[No longer holds]</strong>'
        )
        cell.source = cell.source[: sentence.start] + marked + cell.source[sentence.end :]
    return unplaced


def _with_pictures(cell: NotebookNode) -> str:
    """Sphinx knows nothing of attachments, so each pasted picture goes into its own address."""
    attachments = cell.pop("attachments", {})

    def address(found: re.Match[str]) -> str:
        for kind, content in attachments.get(unquote(found["name"]), {}).items():
            return f"data:{kind};base64,{''.join(content.split())}"
        return found[0]

    return _PASTED.sub(address, cell.source)


def _outputs(cell: NotebookNode, unplaced: set[str]) -> Iterator[dict[str, Any]]:
    """What the page shows. Any other result of ours is there only for Jupyter or for nbval."""
    for output in cell.outputs:
        result = output.get("data", {}).get(MIME)
        if result is None:
            yield output
        elif result["kind"] in ("table", "figure"):
            yield _markdown(display(result))
        elif result["kind"] == "solution":  # the page folds the whole cell
            yield {"output_type": "stream", "name": "stdout", "text": result["text"]}
        elif result["kind"] == "claim" and not result["holds"] and result["sentence"] in unplaced:
            words = re.sub(r"[][\\`*_{}<>]", r"\\\g<0>", one_line(result["sentence"]))
            yield _markdown(f":::{{warning}}\nThis no longer holds: “{words}”\n:::")


def _markdown(text: str) -> dict[str, Any]:
    return {"output_type": "display_data", "data": {"text/markdown": text}, "metadata": {}}


def _fold(cell: NotebookNode) -> None:
    tags = cell.metadata.setdefault("tags", [])
    if "solution" in tags:
        tags.append("hide-cell")
        _name_fold(cell, "solution")
    elif not {"show-input", "remove-input", INJECTED} & set(tags):
        tags.append("hide-input")


def _name_fold(cell: NotebookNode, name: str) -> None:
    cell.metadata.mystnb = {"code_prompt_show": f"Show {name}", "code_prompt_hide": f"Hide {name}"}


def _with_working_joined(cells: list[NotebookNode]) -> list[NotebookNode]:
    """One fold holds all the code that leads to a table or figure."""
    joined: list[NotebookNode] = []
    for cell in cells:
        if joined and _is_working(joined[-1]) and _is_only_folded(cell):
            earlier = joined.pop()
            cell.source = f"{earlier.source}\n\n{cell.source}"
            cell.outputs = earlier.outputs + cell.outputs
        if _is_working(cell):
            _name_fold(cell, "the working")
        joined.append(cell)
    return joined


def _is_only_folded(cell: NotebookNode) -> bool:
    tags = set(cell.metadata.get("tags", ()))
    return "hide-input" in tags and not tags & {"parameters", "remove-cell", "remove-output"}


def _is_working(cell: NotebookNode) -> bool:
    """Folded code that shows nothing: at the most, it gives numbers to the prose."""
    return _is_only_folded(cell) and all("scrapbook" in o.get("metadata", {}) for o in cell.outputs)


def _links(page: str, repository: Repository | None) -> str:
    file = f"{page}.ipynb"
    is_chapter = Path(page).parent.name == "chapters"  # and not a reader's own, in another folder
    download = f"{ASSETS}/notebooks/{Path(file).name}" if is_chapter else file
    links = [f"{{download}}`Download this notebook </{download}>`"]
    if repository:
        links += [f"[{words}]({url})" for words, url in repository.links(file).items()]
    return " · ".join(links)
