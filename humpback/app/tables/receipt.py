"""Saying what was read from each file, so that a user can see at once whether it is right."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from humpback.app.tables.messages import listed, plural, quoted, runs
from humpback.app.tables.table import Column, Table
from humpback.observations import Catches, SexRatios, Surveys

Data = TypeVar("Data", Catches, Surveys, SexRatios)


@dataclass(frozen=True)
class Receipt:
    """What was read from one file."""

    place: str  # the path as given, with the sheet if there are several
    summary: str  # a sentence on what was read, and another on anything left out
    data: dict[str, Any]  # the same, for JSON

    @property
    def text(self) -> str:
        return f"{self.place}: {self.summary}"


_open: ContextVar[tuple[list[Receipt], ...]] = ContextVar("receipts", default=())


@contextmanager
def receipts() -> Iterator[list[Receipt]]:
    """Collect a receipt for each file that is read within the block. Blocks may be nested."""
    collected: list[Receipt] = []
    token = _open.set((*_open.get(), collected))
    try:
        yield collected
    finally:
        _open.reset(token)


def finish(table: Table, result: Data) -> Data:
    """Make the last check, once every column has its role, and hand out the table's receipt."""
    used = sorted((c for c in table.columns if c.used), key=lambda column: column.position)
    twins = [column for column in table.columns if column.words == table.year.words]
    for column in used:
        if max((c for c in twins if not c > column), default=twins[0]) is not table.year:
            problem = f"it belongs with another column of years than {table.year}."
            remedy = "Read one block of columns, or put the blocks one below another."
            raise column.error(f"{problem} {remedy}")
    if not table.layout.across:
        if rows := table.sheet.hidden_rows & {row.number for row in table.rows}:
            table.note(f"hidden rows are read like the others: row {runs(rows)}.")
        if columns := [c for c in used if c.position + 1 in table.sheet.hidden_columns]:
            table.note(f"hidden columns are read like the others: {listed(columns)}.")
    for collected in _open.get():
        collected.append(_receipt(table, used, result))
    return result


def _receipt(table: Table, used: list[Column], result: Data) -> Receipt:
    what, figures = _figures(result)
    unused = [column for column in table.spare() if any(column.texts)]
    rows = table.left_out
    left_out = [f"{plural(table.row_word, rows[why])} {runs(rows[why])} ({why})" for why in rows]
    if unused:
        left_out += [f"{plural(table.column_word, unused)} {listed(unused, most=6)}"]
    summary = f"{what}, from {plural(table.column_word, used)} {listed(used)}."
    if table.scale != 1:
        summary += f" The file's numbers are multiplied by {table.scale:,.10g}."
    if left_out:
        summary += f" Left out: {'; '.join(left_out)}."
    data = {
        "kind": table.kind,
        "file": table.place,
        "columns": [column.label for column in used],
        "first_year": int(result.years.min()),
        "last_year": int(result.years.max()),
        "scale": table.scale,
        **figures,
        "left_out": {"columns": [column.label for column in unused], "rows": dict(rows)},
    }
    return Receipt(table.place, summary, data)


def _figures(result: Catches | Surveys | SexRatios) -> tuple[str, dict[str, Any]]:
    span = _span(result.years.tolist())
    if isinstance(result, Surveys):
        series, parts = [], []
        for name in dict.fromkeys(result.series.tolist()):
            rows = result.series == name
            years, kind = result.years[rows].tolist(), str(result.kind[rows][0])
            series.append({"name": name, "kind": kind, "surveys": len(years), "years": years})
            of = f" of {quoted(name)}" if name != kind else ""
            parts.append(f"{len(years)} {kind} {plural('survey', years)}{of} in {_span(years)}")
        return listed(parts), {"series": series}
    sums = {
        name: float(values.sum())
        for name in ("total", "high", "males", "females")
        if (values := getattr(result, name, None)) is not None
    }
    shown = {name: f"{round(value, 1):,.15g}" for name, value in sums.items()}
    sexes = f" ({shown['males']} males, {shown['females']} females)" if "males" in sums else ""
    if isinstance(result, SexRatios):
        count = len(result.years)
        ratios = f"{count} sex {plural('ratio', result.years)}"
        return f"{ratios} in {span}{sexes}", {"samples": count} | sums
    high = f" to {shown['high']}" if "high" in sums else ""
    return f"{shown['total']}{high} whales caught in {span}{sexes}", sums


def _span(years: list[int]) -> str:
    return "-".join(map(str, sorted({min(years), max(years)})))
