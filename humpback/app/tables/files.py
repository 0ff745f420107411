"""From a text file or a DataFrame to numbered rows of cells, with nothing yet interpreted."""

import codecs
import csv
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from humpback.app.tables.cells import Cell, as_text, is_date, is_number, tidy, years_in
from humpback.app.tables.messages import note
from humpback.errors import HumpbackError

MAX_BYTES = 20_000_000
MAX_ROWS = 200_000
MAX_CELLS = 5_000_000
LONGEST_TEXT = 2000  # letters of a header or remark that are searched for their meaning

_PIECE = 2**16
WHITESPACE = "spaces"  # any run of them, as a separator
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "mac_roman", "cp850"]
_DITTO_WORDS = ["do.", "dto.", "ditto", "dito", "id.", "idem", "ibid.", "ibid", "same as above"]
_DITTOS = {
    "''",
    "’’",
    ",,",
    '-"-',
    "-»-",
    *'"〃”“„″»«',
    *_DITTO_WORDS,
    *map(str.capitalize, _DITTO_WORDS),
}
_GAPS = (  # between the names of a header, from the least to the most telling
    r"(?i:(?<=^year)|(?<=^# year))\s+",
    r"(?<![#\s])\s+(?=[A-Z])",
    r"(?<![#%\s])\s+",
    r"(?<![#\s])(?:\s\s+|\t)",
)

Fitness = Callable[[list[str], str], int]  # how well a separator splits some lines


class Row(NamedTuple):
    number: int  # as a spreadsheet would show it
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def with_cell(self, column: int, cell: Cell) -> "Row":
        return Row(self.number, [*map(self.at, range(column)), cell, *self.cells[column + 1 :]])

    @property
    def filled(self) -> list[str]:
        return [as_text(cell) for cell in self.cells if cell != ""]

    @property
    def text(self) -> str:
        return " ".join(self.filled)[:LONGEST_TEXT]


def as_path(path: str | os.PathLike[str]) -> Path:
    """A path with `~` expanded. `~data/c.csv`, which is nobody's home, stays as it is."""
    return Path(os.path.expanduser(path))


def file_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            pieces = iter(lambda: file.read(_PIECE), b"")  # a pipe has no size to ask for
            content = b"".join(islice(pieces, MAX_BYTES // _PIECE + 1))
    except OSError as error:
        raise HumpbackError(f"{path} cannot be opened: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise HumpbackError(f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB.")
    if not content.strip():
        raise HumpbackError(f"{path} is empty.")
    return content


def decoded(content: bytes, place: str, encoding: str | None, remedy: str) -> str:
    """The text of a file, with plain line ends. A code page that had to be detected is noted."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    encoding = next(marked, encoding)
    if encoding is None and content[:200].count(0) > len(content[:200]) / 3:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise HumpbackError(f"{place}: there is no text encoding called {encoding!r}.") from None
    except UnicodeError:
        if encoding is None and (mended := _mended(content)):
            text, encoding = mended, "UTF-8 mixed with cp1252"
        elif encoding is None and (encoding := _code_page(content)):
            text = content.decode(encoding)
        else:
            raise HumpbackError(
                f"{place} cannot be read as {encoding or 'CSV or other'} text. "
                f"If it is text, {remedy}."
            ) from None
        note(f"{place} is not UTF-8, and was read as {encoding}. If names look wrong, {remedy}.")
    return re.sub("\r\r?\n|\r", "\n", text.strip("\ufeff\x1a"))


def _mended(content: bytes) -> str | None:
    """Text that is UTF-8 but for a few letters pasted in from a Windows program."""
    text = content.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text))
    if 2 * strays > len(re.findall("[^\0-\x7f]", text)) - strays:
        return None
    return stray.sub(lambda byte: bytes([ord(byte[0]) % 256]).decode("cp1252", "replace"), text)


def _code_page(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # The detector judges prose, and a table's digits and commas only distract it.
    names = dict.fromkeys(re.findall(rb"[^\d\s,;.]*[\x80-\xff][^\d\s,;.]*", content[:200_000]))
    matches = from_bytes(b" ".join(names) or content, cp_isolation=_CODE_PAGES, threshold=1.0)
    # Accents stand among plain letters, whereas other scripts fill whole words.
    whole_words = any(re.search(rb"[\x80-\xff]{3}", name) for name in names)
    detected = [match.encoding for match in matches]
    for name in detected if whole_words else ["cp1252", *detected]:
        try:
            content.decode(name)
        except UnicodeError:
            continue
        return None if content.count(0) > len(content) / 50 else name
    return None


def _fitness(lines: list[str], separator: str) -> int:
    """How many lines fall into a year and another cell; ties go to those with more numbers."""
    score = 0
    for line in lines:
        unquoted = re.sub(r'"([^"]*)"', lambda q: re.sub(r"[,;|\s]", "", q[1]), line)
        if separator != ";" and re.search(r"\d;\d|\d; \d", unquoted) and ";" in lines[-1]:
            continue  # "1,5;1950;2,5" has commas too
        split = unquoted.split(None if separator == WHITESPACE else separator)
        cells = [tidy(cell) for cell in split]
        if separator == WHITESPACE:  # which also splits "Branch 2007" and "Saved 2019-03-08"
            cells[1:] = ["" if is_date(cell) else cell for cell in cells[1:]]
        if len(cells) > 1 and any(year >= 1000 for c in cells for year in years_in(c)):
            score += 9 if separator == WHITESPACE else 10
        elif len(cells) > 1 and separator != WHITESPACE:
            score += 2 if any(map(is_number, cells)) else 1
    return score


def text_rows(text: str, place: str, fitness: Fitness | None = None) -> tuple[list[Row], str]:
    """The rows of delimited text, and the separator that splits it best."""
    # A strict reader refuses a space after a closing quotation mark.
    lines = re.sub(r'" +(?=[,;\t]|$)', '"', text.replace("\0", ""), flags=re.M).split("\n")
    check_size(place, len(lines), 0)
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        sample = [line[:2000] for line in lines if line.strip()][:500]
        present = [",", *(s for s in ";\t|" if s in text), WHITESPACE]
        separator = max(present, key=lambda s: (fitness or _fitness)(sample, s))
    try:
        rows = _spaced(lines) if separator == WHITESPACE else _delimited(lines, separator)
        return numbered((list(map(tidy, row)) for row in rows), place), separator
    except csv.Error as error:
        odd = next((n for n, line in enumerate(lines, 1) if line.count('"') % 2), None)
        raise HumpbackError(
            f"{place}, row {odd}: a quotation mark is never closed. Write out any ditto mark."
            if odd
            else f"{place} cannot be split into columns: {error}."
        ) from None


def _delimited(lines: list[str], separator: str) -> Iterator[list[str]]:
    reader = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    s = re.escape(separator)
    text = rf'"(?:[^"{s}]|"")(?:[^"]|"")*"|"[^"]*[^"{s} ]"'
    quoted_or_ditto = re.compile(rf'(^|{s}) *(?:({text})|")(?={s}|$)')
    marked = partial(quoted_or_ditto.sub, lambda cell: cell[1] + (cell[2] or "〃"))
    following = dict(pairwise(n for n, line in enumerate(lines) if '"' in line))
    remaining = enumerate(lines)
    for n, line in remaining:
        # A quotation mark that is a whole cell is a ditto mark, unless a later line closes it.
        later = marked(lines[following[n]]) if n in following else ""
        if '"' in line and not re.match(rf'[^"]*[^"{s}]"({s}|$)', later):
            line = marked(line)
        if line.lstrip().startswith("#"):  # whose stray quotation mark must not swallow rows
            yield next(reader([line]))
        else:
            yield next(reader(chain([line], ("\n" + x for _, x in remaining)), strict=True))


def _spaced(lines: list[str]) -> list[list[str]]:
    """Split at spaces, but keep a name such as "Total catch" whole if the header then fits."""
    rows = [line.split() for line in lines]
    data = [n for n, row in enumerate(rows) if any(map(years_in, row[:2])) and row[0][0] != "#"]
    data = [n for n in data if sum(is_number(x) or bool(years_in(x)) for x in rows[n]) > 1]
    width = max((len(rows[n]) for n in data), default=0)
    for n in range(min(data, default=0)):
        for gap in _GAPS if len(rows[n]) > width else ():
            if len(names := re.split(gap, lines[n].strip())) == width:
                rows[n] = names
    return rows


def frame_rows(frame: pd.DataFrame, place: str) -> list[Row]:
    """The header as row 0, then the data from row 1. A named index counts as columns."""
    check_size(place, len(frame), frame.size)
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    header = Row(0, [tidy(str(name)) for name in frame.columns])
    cells = (list(map(as_cell, row)) for row in frame.itertuples(index=False, name=None))
    return [header, *numbered(cells, place)]


def as_cell(value: Any) -> Cell:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and abs(value) != math.inf:
        return "" if math.isnan(value) else float(value)
    return tidy(str(value))


def numbered(rows: Iterable[list[Cell]], place: str) -> list[Row]:
    kept: list[Row] = []
    size = 0
    for number, cells in enumerate(rows, 1):
        if any(cell != "" for cell in cells):
            if kept and not _DITTOS.isdisjoint(cells):
                cells = [kept[-1].at(n) or x if x in _DITTOS else x for n, x in enumerate(cells)]
            kept.append(Row(number, cells))
            size += len(cells)
            check_size(place, len(kept), size)
    return kept


def check_size(place: str, rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        raise HumpbackError(f"{place} has more than the limit of {MAX_ROWS:,} rows.")
    if cells > MAX_CELLS:
        raise HumpbackError(f"{place} has more than the limit of {MAX_CELLS:,} cells.")
