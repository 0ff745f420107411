"""Tables, rounded once and shown whole, so that nbval sees what the reader sees."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from humpback.book.downloads import csv_text
from humpback.book.numbers import formatted
from humpback.book.results import anchor, caption_html, label, show
from humpback.book.sizes import LONG_TABLE
from humpback.errors import HumpbackError

_Formats = str | Mapping[Any, str]
_ENDS = ("", ", lower", ", upper")
_NUMERIC = re.compile(r"[−–+<>≤≥-]?\s*(\d([^a-zA-Z]|to )*)?")


@dataclass(frozen=True)
class Link:
    """A cell that leads to a place in the book. Any other cell is only text."""

    words: str
    target: str
    in_jupyter: str  # which finds only cells in a notebook that is not yet open

    def __str__(self) -> str:
        return self.words


def table(
    frame: pd.DataFrame,
    name: str,
    caption: str,
    formats: str | Mapping[Any, str] = ".3f",
    bold: ArrayLike | None = None,
    *,
    data: pd.DataFrame | None = None,
    redraws: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Show a table, numbered, which the prose can link to as ``#tab-<name>``.

    Parameters
    ----------
    frame
        The columns to show. The index is left out, and a missing value shows as a dash. A cell
        may be a tuple, ``(lower, upper)`` or ``(estimate, lower, upper)``.
    name, caption
        A name that is unique in the book, and the caption.
    formats
        One format for all floats, or one for each column named.
    bold
        True for each cell to emphasise: an array of the table's shape, or a DataFrame with some
        of its columns.
    data
        Plain numbers to offer as CSV, where the cells shown are words.
    redraws
        The published tables that this stands for, such as ``{"brandao2000": ["Table 1c"]}``.
    """
    if isinstance(bold, pd.DataFrame):
        bold = bold.reindex(columns=frame.columns, fill_value=False).to_numpy()
    strong = np.broadcast_to(np.asarray(False if bold is None else bold, bool), frame.shape)
    shown = [_shown(series, formats) for _, series in frame.items()]
    if data is None:
        data = pd.concat([_plain(series, formats) for _, series in frame.items()], axis=1)
    description: dict[str, Any] = {
        "kind": "table",
        "name": name,
        "label": label("table", name),
        "caption": caption,
        "header": [str(column) for column in frame.columns],
        "rows": [list(row) for row in zip(*shown, strict=True)],
        "bold": np.argwhere(strong).tolist(),
        "numeric": [all(map(_NUMERIC.fullmatch, column)) for column in shown],
        "csv": csv_text(data),
    }
    values = frame.to_numpy(object)
    if links := [[*at, v.target] for at, v in np.ndenumerate(values) if isinstance(v, Link)]:
        description["links"] = links
    if redraws:
        description["redraws"] = dict(redraws)
    show(description, {"text/plain": f"<Table {name}>", "text/html": _html(description, values)})


def _html(description: Mapping[str, Any], values: NDArray[Any]) -> str:
    """The table as Jupyter shows it."""
    cells = [[html.escape(text) for text in row] for row in description["rows"]]
    for row, column, _ in description.get("links", ()):
        target = html.escape(values[row, column].in_jupyter)
        cells[row][column] = f'<a href="{target}">{cells[row][column]}</a>'
    for row, column in description["bold"]:
        cells[row][column] = f"<b>{cells[row][column]}</b>"
    sides = ["" if numeric else ' style="text-align: left"' for numeric in description["numeric"]]

    def line(tag: str, texts: Iterable[str]) -> str:
        tagged = (f"<{tag}{side}>{text}</{tag}>" for text, side in zip(texts, sides, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    head = line("th", map(html.escape, description["header"]))
    body = "".join(line("td", row) + "\n" for row in cells)
    grid = f"<table><thead>{head}</thead>\n<tbody>\n{body}</tbody></table>"
    if len(cells) > LONG_TABLE:
        grid = f"<details><summary>Show all {len(cells):,} rows</summary>{grid}</details>"
    place = anchor(description)
    return f'<p id="{place}" data-jupyter-id="{place}">{caption_html(description)}</p>\n{grid}'


def _spec(value: object, column: object, formats: _Formats) -> str:
    if not isinstance(value, Real):
        return ""
    if not isinstance(formats, str) and column in formats:
        return formats[column]
    if isinstance(value, Integral):
        return ""
    return formats if isinstance(formats, str) else ".3f"


def _shown(series: "pd.Series[Any]", formats: _Formats) -> list[str]:
    def text(value: Any) -> str:
        return "–" if pd.isna(value) else formatted(value, _spec(value, series.name, formats))

    ends = [text(end) for value in series if isinstance(value, tuple) for end in value[-2:]]
    # Beside a minus sign, a dash would read as another.
    between = " to " if any(end.startswith(("−", "+")) for end in ends) else "–"

    def cell(value: Any) -> str:
        if not isinstance(value, tuple):
            return text(value)
        if len(value) not in (2, 3):
            raise HumpbackError(f"{value} is neither (lower, upper) nor (estimate, lower, upper)")
        span = between.join(map(text, value[-2:]))
        return f"{text(value[0])} ({span})" if len(value) == 3 else span

    return [cell(value) for value in series]


def _plain(series: "pd.Series[Any]", formats: _Formats) -> pd.DataFrame:
    """A column for a program to read: the digits shown, with an interval's ends in two more."""
    heading = str(series.name)
    specs = {
        _spec(part, series.name, formats)
        for value in series
        for part in _parts(value).values()
        if pd.notna(part)
    }
    if any(spec.endswith("%") for spec in specs):
        heading += " (%)"

    def digits(value: Any) -> str:
        if pd.isna(value):
            return ""
        spec = _spec(value, series.name, formats)
        text = formatted(value, spec.replace(",", "").replace("+", ""), minus="-")
        return text.removesuffix("%") if spec else text

    cells = [
        {heading + end: digits(part) for end, part in _parts(value).items()} for value in series
    ]
    order = [heading + end for end in _ENDS if any(cell.get(heading + end) for cell in cells)]
    return pd.DataFrame(cells, columns=order or [heading])


def _parts(value: Any) -> dict[str, Any]:
    if isinstance(value, tuple):
        return dict(zip(_ENDS[-len(value) :], value, strict=True))
    return {"": value}
