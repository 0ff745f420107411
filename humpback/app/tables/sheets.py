"""Opening a source, and choosing the sheet and header to read."""

import os
import re
from pathlib import Path

import pandas as pd

from humpback.app.tables import files
from humpback.app.tables.cells import is_number, tidy, words, years_in
from humpback.app.tables.files import Fitness, Row
from humpback.app.tables.layout import Layout, find_layout, first_data_row, is_comment, layout_from
from humpback.app.tables.messages import listed, note, option, quoted, suggestion
from humpback.app.tables.options import Given, several
from humpback.app.tables.reshape import stacked, turned
from humpback.app.tables.workbooks import Sheet, is_workbook, workbook_sheets
from humpback.errors import HumpbackError


def find_sheet(source: object, kind: str, given: Given) -> tuple[str, Sheet, Layout]:
    """What to call the table in messages, the sheet that it is on, and where on that sheet."""
    header, year_column = given["header"], "".join(several(given["year_column"]))
    header = several(header.split(",") if isinstance(header, str) else header)
    if isinstance(source, str | os.PathLike):
        wanted = "".join(several(given["sheet"]))
        place, sheet = _file_sheet(files.as_path(source), kind, wanted, given["encoding"], None)
    elif not isinstance(source, pd.DataFrame):
        raise HumpbackError(f"Give a path or a DataFrame, not a {type(source).__name__}.")
    else:
        place = f"the {kind} DataFrame"
        top, *rows = files.frame_rows(source, place)
        sheet = Sheet("", rows)
        if not header:
            names = [[str(name)] if name else [] for name in top.cells]
            return place, sheet, turned([top, *rows], place) or Layout(top, names, [], rows)
    layout = _layout(sheet.rows, header, year_column, place, kind)
    return place, sheet, layout if year_column else stacked(layout, place)


def plain_rows(
    path: Path, kind: str, *, sheet: str | None = None, fitness: Fitness | None = None
) -> tuple[str, list[Row]]:
    """What to call a file in messages, and its rows. With a `fitness`, they need have no years."""
    place, found = _file_sheet(path, kind, sheet, None, fitness)
    return place, found.rows


def _file_sheet(
    path: Path, kind: str, wanted: str | None, encoding: str | None, fitness: Fitness | None
) -> tuple[str, Sheet]:
    place = str(path)
    if is_workbook(content := files.file_bytes(path)):
        sheets = workbook_sheets(content, place)
        tables = [x for x in sheets if (x.rows if fitness else first_data_row(x.rows) is not None)]
        sheet = _tab(sheets, wanted, place) if wanted else _chosen(sheets, tables, place, kind)
        return f"{place}, sheet {quoted(sheet.name)}" if len(sheets) > 1 else place, sheet
    if wanted:
        raise HumpbackError(f"{place} is not a workbook, so it has no sheet {quoted(wanted)}.")
    remedy = f"save it as UTF-8, or name its encoding, as {option(kind, 'encoding', 'cp1250')}"
    text = files.decoded(content, place, encoding, remedy)
    rows, separator = files.text_rows(text, place, fitness)
    return place, Sheet("", rows, separator=separator)


def _tab(sheets: list[Sheet], wanted: str, place: str) -> Sheet:
    choices = {str(position): sheet for position, sheet in enumerate(sheets, 1)}
    choices |= {sheet.name.casefold(): sheet for sheet in sheets}
    if (sheet := choices.get(tidy(wanted).casefold())) is None or not sheet.rows:
        hint = suggestion(wanted, [sheet.name for sheet in sheets if sheet.rows])
        raise HumpbackError(f"{place} has no sheet {quoted(wanted)} with cells in it. {hint}")
    return sheet


def _chosen(sheets: list[Sheet], tables: list[Sheet], place: str, kind: str) -> Sheet:
    named = [sheet for sheet in tables if words(sheet.name) == words(kind) and not sheet.hidden]
    if len(tables) > 1 and len(named) != 1:
        names = (f"{quoted(x.name)} (hidden)" if x.hidden else quoted(x.name) for x in tables)
        raise HumpbackError(
            f"{place} has several sheets of data: {listed(names, most=30)}. "
            f"Choose one with {option(kind, 'sheet', 'NAME')}."
        )
    sheet = (named or tables or [sheet for sheet in sheets if sheet.rows] or sheets)[0]
    if len(tables) > 1 or sheet.hidden:
        which = f"{'hidden sheet' if sheet.hidden else 'sheet'} {quoted(sheet.name)}"
        note(f"{place}: the {kind.replace('_', ' ')} are read from the {which}.")
    return sheet


def _layout(rows: list[Row], header: list[str], year_column: str, place: str, kind: str) -> Layout:
    if not header and (layout := turned(rows, place) or find_layout(rows, year_column)):
        return layout
    first = first_data_row(rows)
    if first is None and not header and (layout := find_layout(rows, "date")):
        return layout
    if first is None:
        start = f" It starts with {listed(map(quoted, rows[0].filled))}." if rows else ""
        if any(re.fullmatch(r"\d{4}(s| ?[-–] ?\d+)", row.filled[0]) for row in rows):
            start += " A span of years is not a year: give each year a row of its own."
        raise HumpbackError(
            f"{place} has no rows with a year in one column and a number in another.{start}"
        )
    width = max(n for n, cell in enumerate(rows[first].cells, 1) if cell != "")
    if header:
        if len(header) < width:
            raise HumpbackError(
                f"{place}, row {rows[first].number}: it has {width} cells, "
                f"but {option(kind, 'header', ','.join(header))} names {len(header)}."
            )
        # Begin at a first row that is damaged, too, so that it is reported and not passed over.
        while first and years_in(rows[first - 1].at(0)):
            first -= 1
        names = [[name] if name else [] for name in header]
        return Layout(Row(0, list(header)), names, rows[:first], rows[first:])
    # A header may be there, under a name for the year that is not known here.
    for position in reversed(range(first)):
        named = [x for x in rows[position].filled if not is_number(x)]
        measured = any(re.fullmatch(r"[\d.,]{3,}", x) for x in rows[position].filled)
        if len(named) > 1 and not is_comment(rows[position]) and not (measured and position):
            return layout_from(rows, position)
    usual = {"catches": "year,catch", "surveys": "year,estimate,cv"}.get(kind, "year,males,females")
    example = usual.split(",")
    if len(example) != width or not years_in(rows[first].at(0)):  # suggest no role but the year's
        year = next(n for n, cell in enumerate(rows[first].cells) if years_in(cell))
        example = ["year" if n == year else f"column{n + 1}" for n in range(min(width, 30))]
    raise HumpbackError(
        f"{place}, row {rows[first].number}: the numbers start with no header above them. "
        f"Name the {width} columns in order, as {option(kind, 'header', ','.join(example))}."
    )
