"""Saving in JupyterLab, which does so by itself even when a notebook was only opened."""

from pathlib import Path
from typing import Any

import nbformat

from humpback.app.build.saved import KERNEL_METADATA, saved_notebook
from humpback.errors import HumpbackError


def keep_unchanged(model: dict[str, Any], path: str, contents_manager: Any, **_: object) -> None:
    """Jupyter's hook before a save. Leave out what it adds of its own, such as Python's version."""
    if model["type"] != "notebook":
        return
    try:
        saved = saved_notebook(Path(contents_manager.root_dir, path))
    except HumpbackError:  # a new notebook
        return
    if any(saved.metadata.get(key) != value for key, value in KERNEL_METADATA.items()):
        return  # not one of the book's
    model["content"]["metadata"].update(KERNEL_METADATA)
    # Equal notebooks can be different text: the browser writes 1.0 as 1.
    if nbformat.reads(nbformat.writes(nbformat.from_dict(model["content"])), 4) == saved:
        model["content"] = saved
