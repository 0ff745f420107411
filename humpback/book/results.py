"""How a result travels from a notebook cell to the book.

Beside what Jupyter shows, each output carries a JSON description of itself. nbval compares the
description, and the book is typeset from it.
"""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any

from IPython.display import display

from humpback.errors import HumpbackError

MIME = "application/vnd.humpback+json"

_shown: dict[str, list[str]] = {"figure": [], "table": []}


def label(kind: str, name: str) -> str:
    """Such as "Table 2". A cell that is run again keeps its number."""
    if name not in _shown[kind]:
        _shown[kind].append(name)
    return f"{kind.title()} {_shown[kind].index(name) + 1}"


def anchor(description: Mapping[str, Any]) -> str:
    """What a link calls a figure or table, such as "tab-rates"."""
    return f"{description['kind'][:3]}-{description['name']}"


def caption_html(description: Mapping[str, Any]) -> str:
    """A caption for Jupyter. Its only markup is code, and links within the book."""
    text = re.sub(r"\{[\w:]+\}`([^`]*)`", r"\1", html.escape(description["caption"]))
    text = re.sub(r"`([^`]*)`", r"<code>\1</code>", text)
    text = re.sub(r"\[([^][]+)\]\(((?:[\w/]+\.\w+)?(?:#[\w-]+)?)\)", r'<a href="\2">\1</a>', text)
    return f"<b>{description['label']}.</b> {text}"


def show(
    description: dict[str, Any], bundle: dict[str, Any], metadata: dict[str, Any] | None = None
) -> None:
    """Display `bundle` with its description."""
    name = description.get("name")
    if name is not None and not re.fullmatch(r"[\w-]+", name, re.ASCII):
        raise HumpbackError(f"{name!r} names a file, so use only letters, digits, - and _")
    # Some editors show an error for an output that has no type which they know.
    display({"text/plain": "", **bundle, MIME: description}, raw=True, metadata=metadata or {})


def described(
    notebook: Mapping[str, Any], *kinds: str
) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each description in an executed notebook, or each of these `kinds`, with its output."""
    for cell in notebook["cells"]:
        for output in cell.get("outputs", []):
            result = output.get("data", {}).get(MIME)
            if result and (not kinds or result["kind"] in kinds):
                yield result, output
