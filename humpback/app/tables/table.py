"""One table from a user's file: its columns, its chosen rows, and errors that say where."""

import os
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Sequence, Set
from itertools import compress, pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import Cell, as_text, is_number, tidy, words
from humpback.app.tables.files import LONGEST_TEXT, Row
from humpback.app.tables.layout import labels, second_header
from humpback.app.tables.messages import listed, note, option, quoted, suggestion
from humpback.app.tables.options import BY_NAME, Given, several
from humpback.app.tables.sheets import find_sheet
from humpback.arrays import Years
from humpback.errors import HumpbackError

Mask = NDArray[np.bool_]  # a truth for each row
Source = str | os.PathLike[str] | pd.DataFrame

LONGEST_GAP = 500  # years
_CODED = v.FLAGS | v.SPECIES | v.PLACE | v.SEX | {"stock", "station", "scenario", "variant", "type"}
_SORTING = _CODED | v.STOCK | v.FLEET | v.VERSION | v.UNIT


class Column:
    """A column's names, and its cells in the chosen rows. In a message it stands as its label."""

    used = False  # it has a role
    named = False  # the user gave it that role
    settled = False  # the user chose rows by it
    ignored = False  # the user said that it has no bearing on the rest

    def __init__(self, table: "Table", position: int, label: str, names: list[str]) -> None:
        self.table, self.label = table, label
        self.position = position  # of its cells in a row
        self.order = float(position)  # on the page: a column split from another stands beside it
        self.unit = table.layout.units.get(position, "")
        self.rename(names)
        self._rows: list[Row] = []  # those that the next two were taken from
        self._cells: list[Cell] = []
        self._texts: list[str] = []

    def rename(self, names: list[str]) -> None:
        self.names = names
        self.header = " ".join(names)[:LONGEST_TEXT]
        self.heading = f"{self.header} {self.unit}".strip()
        self.words = words(self.header)
        self.precision = v.precision_role(self.words)

    def __str__(self) -> str:
        return quoted(self.label)

    def __lt__(self, other: "Column") -> bool:
        return self.order < other.order

    def cell(self, row: Row) -> Cell:
        return row.at(self.position)

    @property
    def cells(self) -> list[Cell]:
        if self._rows is not self.table.rows:  # which are replaced, and never changed in place
            self._rows, self._texts = self.table.rows, []
            self._cells = [row.at(self.position) for row in self._rows]
        return self._cells

    def fill(self, cells: Sequence[Cell]) -> None:
        pairs = zip(self.table.rows, cells, strict=True)
        self.table.rows = [row.with_cell(self.position, cell) for row, cell in pairs]

    @property
    def texts(self) -> list[str]:
        """The cells as text, which is "" for any that the user has called missing."""
        cells = self.cells
        self._texts = self._texts or list(map(as_text, cells))
        if missing := self.table.missing:
            return ["" if text.casefold() in missing else text for text in self._texts]
        return self._texts

    @property
    def distinct(self) -> list[str]:
        """Its different labels, whatever their case."""
        return list({x.casefold(): x for x in dict.fromkeys(self.texts) if x}.values())

    @property
    def varies(self) -> bool:
        return len(set(self.texts)) > 1

    @property
    def holds_numbers(self) -> bool:
        return any(map(is_number, set(self.cells)))

    @property
    def sorts_rows(self) -> bool:
        """Whether it is named as a column of labels, and holds words or else short codes."""
        name = self.words - {"code", "id", "no", "name", "management", "breeding"}
        if not name or not name <= _SORTING:
            return False
        numbers = [text for text in set(self.texts) if is_number(text)]
        sperm = name == {"sp"} and any(column.words & v.WHALES for column in self.table.columns)
        return not numbers or (name <= _CODED and not sperm and max(map(len, numbers)) <= 2)

    def error(self, problem: str, row: Row | None = None) -> Exception:
        return HumpbackError(f"{self.table.where(row)}, {self.table.column_word} {self}: {problem}")

    def refuse(self, wrong: Mask, problem: str) -> None:
        """Raise an error at the first `wrong` row. In `problem`, {} is the cell."""
        if wrong.any():
            row = self.table.rows[int(wrong.argmax())]
            cell = "a blank" if self.cell(row) == "" else quoted(self.cell(row))
            raise self.error(problem.replace("{}", cell, 1), row)


class Table:
    """The data rows under a header, each with a year. The user's options are in `given`."""

    year: Column  # this and the rows are for `opening` to fill in
    rows: list[Row]
    years: Years
    all_rows: list[int]  # the numbers of the data's rows, chosen or not
    remarks: list[Row]  # the rows of words among and below them

    def __init__(self, source: Source, kind: str, given: Given) -> None:
        self.place, self.sheet, self.layout = find_sheet(source, kind, given)
        self.kind, self.given, self.separator, self.scale = kind, given, self.sheet.separator, 1.0
        self.decimal = {"point": ".", "comma": ","}.get(given["decimal"])
        self.missing = {value.casefold() for value in several(given["missing"])}
        self.selected = bool(several(given["rows"]))
        self.row_word = "column" if self.layout.across else "row"
        self.column_word = "row" if self.layout.across else "column"
        self.second_header = second_header(self.layout)
        self.roles: dict[str, list[Column]] = {}  # by the option that names them, as "cv_column"
        self.left_out: dict[str, list[int]] = {}  # row numbers, by reason
        named = zip(labels(self.layout.names), self.layout.names, strict=True)
        self.columns = [Column(self, n, label, names) for n, (label, names) in enumerate(named)]
        for name in several(given["ignore_column"]):
            self.find(name).ignored = True

    # Speaking

    def option(self, name: str, value: str | None = None) -> str:
        """An option as the user would type it. With no value, it has a blank to fill in."""
        return option(self.kind, name, value or BY_NAME[name].metavar or True)

    def where(self, row: Row | None) -> str:
        return f"{self.place}, {self.row_word} {row.number}" if row else self.place

    def error(self, problem: str, row: Row | None = None) -> Exception:
        return HumpbackError(f"{self.where(row)}: {problem}")

    def note(self, text: str) -> None:
        note(f"{self.place}: {text}")

    def leave_out(self, row: Row) -> str:
        return f"leave the row out with {self.option('rows', f'row!={row.number}')}"

    # Columns

    def add_column(self, label: str, name: str, order: float) -> Column:
        column = Column(self, len(self.columns), label, [name])
        column.order = order
        insort(self.columns, column)
        return column

    def find(self, name: str) -> Column:
        """The column that the user means: by its name, in any case, or by its position from 1."""
        name = tidy(name)
        for matches in (
            [c for c in self.columns if c.header == name],  # "n" and "N" may both be there
            [c for c in self.columns if c.label.casefold() == name.casefold()],
            [c for c in self.columns if words(c.label) == words(name)],
            [c for c in self.columns if str(c.position + 1) == name.lstrip("0")],
        ):
            if len(matches) == 1:
                return matches[0]
        hint = suggestion(name, (column.label for column in self.columns))
        raise self.error(f"there is no column {quoted(name)}. {hint}")

    def take(self, option: str) -> list[Column]:
        """Give their role to the columns that the user has named with this option."""
        self.roles[option] = [self.find(name) for name in several(self.given[option])]
        for column in self.roles[option]:
            if column.used or column.ignored:
                raise column.error("this column cannot be used twice.")
            column.used = column.named = True
        return self.roles[option]

    def role(self, role: str, candidates: Iterable[Column] = ()) -> Column | None:
        """The column that has this role. If none has yet, the candidate that holds data gets it."""
        option = f"{role}_column"
        found = self.roles.get(option) or [column for column in candidates if any(column.texts)]
        if len(found) > 1:
            choice = self.option(option)
            raise self.error(f"{listed(found)} could each be the {role}. Choose with {choice}.")
        if not found:
            return None
        self.roles[option] = found
        found[0].used = True
        return found[0]

    def choose(self, role: str, column: Column, of: list[Column], guessed: bool = False) -> Column:
        """Use a column, and say so if its name was no guide or if it had rivals."""
        column.used = True
        if (rivals := [other for other in of if other is not column]) or guessed:
            unused = f"; not used: {listed(rivals)}" if rivals else ""
            self.note(f"the {role} is column {column}{unused}.")
        return column

    def unused(self, test: Callable[[v.Words], object] = lambda _: True) -> list[Column]:
        """The columns with no role yet, one of whose names passes `test`."""
        return [
            column
            for column in self.columns
            if not (column.used or column.ignored)
            and (column.names or column > self.year)  # not the row numbers that R and pandas write
            and any(map(test, {column.words, *map(words, column.names)}))
        ]

    def spare(self) -> list[Column]:
        """The unused columns and the ignored ones, in their order on the page."""
        return sorted(self.unused() + [column for column in self.columns if column.ignored])

    def called(self, key: Set[str], filler: Set[str] = frozenset()) -> list[Column]:
        """The unused columns whose names have a `key` word, and otherwise only `filler`."""
        return self.unused(lambda name: v.is_named(name, key, filler))

    def without(self, unwanted: v.Words) -> list[Column]:
        return self.unused(lambda name: not name & unwanted)

    # What the file says about its numbers

    def subheadings(self) -> list[Row]:
        """The rows of words among the data that stand over a chosen row."""
        chosen, data = {row.number for row in self.rows}, self.all_rows
        starts = [(row, bisect_left(data, row.number)) for row in self.remarks]
        bounds = sorted({start for _, start in starts} | {len(data)})
        heads = {start for start, end in pairwise(bounds) if not chosen.isdisjoint(data[start:end])}
        return [row for row, start in starts if start in heads]

    def captions(self) -> list[Row]:
        """The titles, comments, subheadings and footnotes that bear on the chosen rows."""
        below = [] if self.second_header else self.remarks
        footnotes = [row for row in below if row.number > self.all_rows[-1]]
        # A note in the margin stands over an empty column, or beyond the last.
        beside = [c for c in self.unused(lambda name: len(name) > 3) if not any(c.texts)]
        margin = [Row(self.layout.header.number, [column.header]) for column in beside]
        width = len(self.columns)
        margin += [Row(r.number, r.cells[width:]) for r in self.rows if any(r.cells[width:])]
        return [*self.layout.above, *margin, *self.subheadings(), *footnotes]

    # Rows

    def repeated_years(self) -> int:
        """How many rows have the year of an earlier one."""
        return len(self.rows) - len(set(self.years.tolist()))

    def first_repeat(self, *keys: Iterable[object]) -> tuple[Row, Row] | None:
        """An earlier row, and the first to repeat both its year and its other `keys`."""
        seen: dict[object, Row] = {}
        for row, key in zip(self.rows, zip(self.years.tolist(), *keys, strict=True), strict=True):
            if seen.setdefault(key, row) is not row:
                return seen[key], row
        return None

    def keep(self, wanted: Mask, why: str | None) -> None:
        if why and not wanted.all():
            self.left_out[why] = sorted({row.number for row in compress(self.rows, ~wanted)})
        self.rows, self.years = list(compress(self.rows, wanted)), self.years[wanted]
