"""Every option of the readers, declared once for the library, the flags and the stock file.

Nothing heavy is imported here, so that `--help` answers at once.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypedDict, TypeVar

from humpback.app.tables.cells import tidy
from humpback.errors import HumpbackError

Given = Mapping[str, Any]  # every option of one reader, with None for those not given
Reader = TypeVar("Reader", bound=Callable[..., object])


class Option(NamedTuple):
    """A keyword of the library, which is also a key of the stock file."""

    name: str
    holds: Callable[..., object] | tuple[str, ...]  # a type, or the words to choose from
    metavar: str = ""
    help: str = ""
    many: bool = False  # may be repeated
    pair: bool = False  # takes two values
    default: float | None = None


class TableOptions(TypedDict, total=False):
    """The options that every reader takes."""

    sheet: str | int | None
    rows: str | Sequence[str]
    header: str | Sequence[str] | None
    year_column: str | None
    season: Literal["first", "second"] | None
    century: int | None
    ignore_column: str | Sequence[str]
    missing: str | float | Sequence[str | float]
    decimal: Literal["point", "comma"] | None
    encoding: str | None


def several(values: object) -> list[str]:
    """One value or many, as a list of tidy text."""
    many = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    return [tidy(str(value)) for value in many if value is not None]


def _column(role: str, what: str) -> Option:
    return Option(f"{role}_column", str, "NAME", f"The column of {what}.")


TABLE = (
    Option("sheet", str, "NAME", "The workbook's sheet."),
    Option("rows", str, "TEST", "Keep rows that pass, as 'area=IV' or 'year>=1950'.", many=True),
    Option("header", str, "A,B,...", "Names for the columns of a file that has none."),
    _column("year", "years"),
    Option("season", ("first", "second"), "", "Which year 1958/59 means.  [default: first]"),
    Option("century", int, "YEAR", "For two-digit years: 1900 if the first is in the 1900s."),
    Option("ignore_column", str, "NAME", "A column that has no bearing on the rest.", many=True),
    Option("missing", str, "TEXT", "A value that stands for a blank, as NA or -999.", many=True),
    Option("decimal", ("point", "comma"), "", "The decimal mark."),
    Option("encoding", str, "NAME", "The text encoding, as cp1252."),
)
_SCALE = Option("scale", float, "N", "The whales that 1 stands for: 1000 for thousands.")
CATCH_COLUMNS = (
    Option("column", str, "NAME", "The column of catches. Repeat it to add columns.", many=True),
    _column("male", "males caught"),
    _column("female", "females caught"),
    Option("sexes", ("partial", "ignore", "sum"), "", "What to do if the sexes miss the total."),
    Option("sum_rows", bool, "", "Add up the rows of a year that appears more than once."),
    Option("count_rows", bool, "", "Count the rows, each of which is one whale."),
    Option("years_per_row", int, "N", "Share a row's catch among N years, or until the next row."),
    _SCALE,
)
CATCH_UNCERTAINTY = (
    Option("high_column", str, "NAME", "High catches; the catch columns are then low.", many=True),
    Option("multiplier", float, "M", "Whales killed for each one landed.  [default: 1]"),
    Option("multiplier_sd", float, "SD", "The multiplier's standard deviation.  [default: 0]"),
)
_CV_UNIT = Option("cv_unit", ("fraction", "percent"), "", "Whether a CV of 20% is 0.2 or 20.")
SURVEYS = (
    _column("estimate", "abundance estimates"),
    _column("cv", "CVs"),
    _column("se", "standard errors"),
    _column("lower", "the intervals' lower ends"),
    _column("upper", "the intervals' upper ends"),
    _column("series", "series names"),
    _column("kind", "'absolute' or 'relative'"),
    Option("relative", str, "SERIES", "A series that is relative.", many=True),
    Option("index_column", str, "NAME", "A column that is a relative series.", many=True),
    Option("default_cv", float, "CV", "The CV of any estimate that has none."),
    _CV_UNIT,
    Option("se_unit", ("whales", "log"), "", "Whether an SE is of the estimate or of its log."),
    Option("interval_level", float, "PERCENT", "The intervals' level.  [default: 95]"),
    _SCALE,
)
SEX_RATIOS = (
    _column("male", "males sampled"),
    _column("female", "females sampled"),
    _column("ratio", "sex ratios"),
    Option("ratio_unit", ("males-per-female", "females-per-male"), "", "Which way up they are."),
    _column("cv", "the ratios' CVs"),
    _CV_UNIT,
)
FILES = {
    "catches": CATCH_COLUMNS + CATCH_UNCERTAINTY + TABLE,
    "surveys": SURVEYS + TABLE,
    "sex_ratios": SEX_RATIOS + TABLE,
}
BY_NAME = {option.name: option for options in FILES.values() for option in options}
_OF_ANY_READER = """
What it assumes, it says in an `InputNote` warning. What is unreadable or ambiguous is a
`HumpbackError`, with the place and the remedy. The manual's page on input files says more.

Parameters
----------
source
    A path or a DataFrame. Name its columns by their headers, or by their positions from 1."""


def checked_options(kind: str, options: Given) -> Given:
    given = dict.fromkeys(option.name for option in FILES[kind])
    for name, value in options.items():
        if name not in given:
            raise TypeError(f"read_{kind}() got an unexpected keyword argument {name!r}")
        if isinstance(choices := BY_NAME[name].holds, tuple) and value not in (None, *choices):
            raise HumpbackError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")
    return {**given, **options}


def _form(option: Option) -> str:
    if isinstance(option.holds, tuple):
        return " : " + " or ".join(f'"{word}"' for word in option.holds)
    return " : one, or a list" if option.many else ""


def with_parameters(kind: str) -> Callable[[Reader], Reader]:
    """A decorator that completes a reader's docstring from the declarations above."""

    def complete(reader: Reader) -> Reader:
        entries = "".join(f"\n{each.name}{_form(each)}\n    {each.help}" for each in FILES[kind])
        reader.__doc__ = f"{inspect.getdoc(reader)}\n{_OF_ANY_READER}{entries}"
        return reader

    return complete
