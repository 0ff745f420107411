"""What one cell can be: a number as people write it, a year or season, or a column's name."""

import re
import unicodedata
from functools import lru_cache

Cell = str | float
"""Tidied text, which is "" when blank, or a number that a workbook or DataFrame held as one."""

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\ufeff]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: ord("-")}
_FOOTNOTE_MARK = re.compile(r"(?<=[\d%]) ?([*†‡§ᵃᵇᶜᵈᵉ]+|\[[a-z]\]|\([a-e*]\))$")
_SEASON = re.compile(r"(\d{4}) ?[-/–—_] ?(\d{1,2}|\d{4})|['’]?(\d\d)[-/–](\d\d?)", re.ASCII)
_PART_YEAR = re.compile(r"(1[5-9]\d\d|20\d\d)[.,]\d+", re.ASCII)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(  # day and month may come in either order: only the year is wanted
    r"(?:(\d{4})[-/.]\d\d?[-/.]\d\d?|(?:\d\d?[-/.]\d\d?[-/.]|\d\d?/)(\d{4})"
    rf"|(?:\d\d?[- ])?{_MONTH}[- ](?:\d\d?,? )?(\d{{4}})|(1[6-9]\d\d|20\d\d)[01]\d[0-3]\d)"
    r"(?:[ T]\d\d?:\d\d(?::\d\d)?(?: ?[AP]M|Z|[-+]\d\d:\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_YEAR = re.compile(r"['’]?(\d{1,9})(?:[.,]0{1,2})?|([12])[., ](\d{3})", re.ASCII)
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+(?![eE])|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][-+]?\d{{1,2}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


class Merged(str):
    """A copy of the cell that this one is merged with: good as a label, but not as a count."""


def tidy(text: str) -> str:
    """Text without the differences that nobody can see."""
    if "_x00" in text:  # as Excel stores a line break, or another character that XML lacks
        text = re.sub("_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), text)
    if not (text.isascii() and text.isprintable()):
        # Under an ASCII locale, a flag's accents arrive as undecoded bytes.
        text = text.encode(errors="surrogateescape").decode(errors="replace")
        # Not NFKC, which would turn the footnote mark of "120²" into a digit.
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text).translate(_FULL_WIDTH))
    return " ".join(text.split())


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def unmarked(text: str) -> str:
    """A number without its footnote mark. Not "120²" or "120t", which may be powers or units."""
    return text if text[-1:].isdigit() else _FOOTNOTE_MARK.sub("", text)


@lru_cache(maxsize=4096)
def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number. "1,234" has two."""
    if isinstance(cell, float):
        return {".": cell, ",": cell}
    cell = unmarked(cell)
    digits, scale = (cell[:-1].rstrip(), 100) if cell.endswith("%") else (cell, 1)
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", digits).replace(",", ".")) / scale
        for mark, pattern in _NUMBER.items()
        if len(digits) < 40 and pattern.fullmatch(digits)
    }


def magnitude(cell: Cell, default: float) -> float:
    """The larger reading of a cell, for checks that need only its rough size."""
    return max(readings(cell).values(), default=default)


@lru_cache(maxsize=4096)
def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or any(
        pattern.fullmatch(unmarked(cell).rstrip("% ")) for pattern in _NUMBER.values()
    )


def is_date(cell: Cell) -> bool:
    return bool(_DATE.fullmatch(unmarked(as_text(cell))))


@lru_cache(maxsize=4096)
def years_in(cell: Cell) -> tuple[int, ...]:
    """The year of 1958, 1958.5 or a date; the two years of a season such as 1958/59; or none."""
    text = unmarked(as_text(cell))
    if dated := _DATE.fullmatch(text) or _PART_YEAR.fullmatch(text):
        return (int(next(filter(None, dated.groups()))),)
    if year := _YEAR.fullmatch(text):
        return (int(year[1] or year[2] + year[3]),)
    if season := _SEASON.fullmatch(text):
        first, second = filter(None, season.groups())
        return (int(first), int(first) + 1) if f"0{int(first) + 1}".endswith(second) else ()
    if is_number(text) and (value := readings(text).get(".", 0.5)).is_integer() and value >= 1000:
        return (int(value),)  # 1.958e+03, as NumPy writes it
    return ()


def word_list(name: Cell) -> list[str]:
    """The words of a name, whatever its case, accents and punctuation: `N.obs` is [n, obs]."""
    plain = unicodedata.normalize("NFKD", as_text(name))
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    plain = re.sub(r"\b([A-Za-z])\.([A-Za-z])\b", r"\1\2", plain)  # C.V., s.e.
    plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain)  # CatchLow
    plain = plain.casefold().replace("per cent", "percent")
    plain = re.sub(r"\bn(?=(best|est|tot|total|min|max|corr)\b)", "n ", plain)  # Nbest
    plain = re.sub(r"\bcv(?!s\b)(?=[a-z])", "cv ", plain)  # CVc
    return re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?|[%♂♀]", plain)


@lru_cache(maxsize=4096)
def words(name: Cell) -> frozenset[str]:
    return frozenset(word_list(name))
