"""Finding the table in a sheet: its header, and the rows that are data and not titles or totals."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from humpback.app.tables.cells import Cell, as_text, is_date, is_number, magnitude, words, years_in
from humpback.app.tables.files import Row
from humpback.app.tables.vocabulary import YEAR, is_named, vocabulary

_YEAR_FILLER = vocabulary("of the survey catch whaling calendar mid sampling sample yyyy start")
_SUMMARY = re.compile(
    r"(?i)(\w+ |sub-?)?(totaa?l\w{0,2}|sum(m?[ae])?|gesamt|overall)\b"
    r"|(all|mean|average|world)\b|Σ|合計"
)
_FOOTNOTE = re.compile(
    r"(sources?|notes?)\b|[*†]|\D+:|\d[.)]? [a-z]{2}|[\d.]{1,4} ?(%|th) ?[a-z]{2}", re.I
)
_HEADS = [{name} for name in ("date", "estimate", "abundance", "cv", "se")]
_HEADER_WITHIN = 500  # rows from the top


@dataclass(frozen=True)
class Layout:
    header: Row
    names: list[list[str]]  # for each column; two where the header takes two rows
    above: list[Row]  # titles and comments
    body: list[Row]
    units: dict[int, str] = field(default_factory=dict)  # what else the header says of a column
    across: bool = False  # turned on its side, so that each row is a column of the file


def names_year(name: Cell) -> bool:
    return is_named(words(name), YEAR, _YEAR_FILLER)


def is_comment(row: Row) -> bool:
    first = as_text(next(cell for cell in row.cells if cell != ""))
    return first.startswith("#") and not re.fullmatch(r"#(\d+|[A-Z/0]+[!?]?|#+)", first)


def _is_summary(row: Row, year: int) -> bool:
    """A row of totals or means, which says so in place of its year."""
    label = row.at(year) if row.at(year) != "" else next(c for c in row.cells if c != "")
    return bool(_SUMMARY.match(as_text(label)))


def is_grand_total(row: Row, year: int, data: list[Row]) -> bool:
    """A row with no year, whose every number is the sum of its column."""
    numbers = {n: magnitude(cell, 0) for n, cell in enumerate(row.cells) if is_number(cell)}
    sums = (sum(magnitude(other.at(n), 0) for other in data) for n in numbers)
    return row.at(year) == "" and bool(numbers) and all(map(math.isclose, numbers.values(), sums))


def has_summary_word(cells: Iterable[Cell]) -> bool:
    return any(isinstance(cell, str) and _SUMMARY.match(cell) for cell in cells)


def _is_remark(row: Row, year: int, *, below_data: bool) -> bool:
    """Words only, such as a heading or a footnote."""
    if below_data and _FOOTNOTE.match(row.filled[0]):
        return True
    return not re.match(r"\W*\d", as_text(row.at(year))) and not any(map(is_number, row.cells))


def find_layout(rows: list[Row], year_column: str | None) -> Layout | None:
    """The header is the fullest row that names the year above the first row that holds one."""
    candidates: list[tuple[int, int]] = []
    for position, row in enumerate(rows[:_HEADER_WITHIN]):
        if not is_comment(row) and any(years_in(row.at(year)) for _, year in candidates):
            break
        for column, cell in enumerate(row.cells):
            if words(cell) == words(year_column) if year_column else names_year(cell):
                # "Year: 2020" among an export's details is not a header.
                details = len(row.filled) == 2 and any(years_in(cell) for cell in row.cells)
                if len(row.filled) > 1 and not details:
                    candidates.append((position, column))
                break
    if not candidates:
        return None
    best = max(
        (n for n, _ in candidates), key=lambda n: (not is_comment(rows[n]), len(rows[n].filled))
    )
    return layout_from(rows, best)


def layout_from(rows: list[Row], position: int) -> Layout:
    header, above, body = rows[position], rows[:position], rows[position + 1 :]
    if header.at(0) in ("#", "%", "//") and all(len(r.cells) < len(header.cells) for r in body):
        header = Row(header.number, header.cells[1:])  # it marks a comment, and names no column
    names = [[as_text(cell).lstrip("# ")] for cell in header.cells]
    units: dict[int, str] = {}
    if len(body) > 1 and _is_words(body[0]) and not is_comment(body[0]) and any(body[0].cells[1:]):
        second, body = [as_text(cell) for cell in body[0].cells], body[1:]
        names += [[""] for _ in second[len(names) :]]
        # Names under a merged cell, as "Males" and "Females" under "Catch". Otherwise, units.
        if any(cell and name == [""] for cell, name in zip(second, names, strict=False)):
            spanning = ""
            for column, cell in enumerate(second):
                if not names[column][0]:
                    units[column] = spanning
                spanning = names[column][0] or spanning
                names[column].append(cell)
        else:
            units = dict(enumerate(second))
    return Layout(header, [[part for part in name if part] for name in names], above, body, units)


def second_header(layout: Layout) -> Row | None:
    """The row at which another table starts, below the first."""

    def spelling(row: Row) -> list[str]:
        return [cell.casefold().rstrip("es") for cell in row.filled]

    for row in layout.body:
        if _is_words(row) and len(row.filled) > 1 and not is_comment(row):
            heads = any(names_year(cell) or words(cell) in _HEADS for cell in row.filled)
            if heads and spelling(row) != spelling(layout.header):
                return row
    return None


def sort_rows(layout: Layout, year: int) -> tuple[list[Row], dict[str, list[Row]]]:
    """The rows that should be data; and those left out that the user should hear of, by reason."""
    data: list[Row] = []
    skipped: defaultdict[str, list[Row]] = defaultdict(list)
    if (stray := first_data_row(layout.above)) is not None:
        skipped["lying above the header"] = layout.above[stray:]
    last = max((row.number for row in layout.body if years_in(row.at(year))), default=0)
    for row in layout.body:
        dated = bool(years_in(row.at(year)))
        bare = row.number > last and all(map(is_number, row.filled))  # below, and with no label
        if is_comment(row):
            if dated:
                skipped["a comment"].append(row)
        elif row.cells == layout.header.cells:
            continue
        elif dated and is_date(row.at(year)) and len(row.filled) == 1:
            skipped["a remark"].append(row)  # the day on which the table was made
        elif dated:
            data.append(row)
        elif _is_summary(row, year) or (bare and is_grand_total(row, year, data)):
            skipped["a total"].append(row)
        elif _is_remark(row, year, below_data=row.number > last):
            skipped["a remark"].append(row)
        else:
            data.append(row)
    return data, skipped


def first_data_row(rows: list[Row]) -> int | None:
    """In a sheet whose header was not found, the position of the first row of numbers."""
    for position, row in enumerate(rows[:_HEADER_WITHIN]):
        numbers = [cell for cell in row.cells if is_number(cell) or years_in(cell)]
        if len(numbers) > 1 and any(map(years_in, numbers)) and not is_comment(row):
            return position
    return None


def labels(names: list[list[str]]) -> list[str]:
    """One distinct label for each column."""
    joined = [" ".join(name) for name in names]
    repeats = Counter(name.casefold() for name in joined)
    return [
        f"column {number}" if not name
        else name if repeats[name.casefold()] == 1
        else f"{name} (column {number})"
        for number, name in enumerate(joined, 1)
    ]  # fmt: skip


def _is_words(row: Row) -> bool:
    """No cell is a number or mentions a year. "95% CI" and "x 1000" are words."""
    return not any(is_number(c) or re.search(r"(?!1000)\d{4}", as_text(c)) for c in row.cells)
