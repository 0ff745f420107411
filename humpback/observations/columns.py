"""Checked, frozen columns of values by year, of which every kind of data is made."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from humpback.arrays import Floats, Years
from humpback.errors import HumpbackError, checked, checked_integer
from humpback.formatting import html_table

MAX_YEARS = 5_000  # the longest span that one model may cover
LAST_YEAR = 9_999
MAX_COUNT = 1e15
MIN_CV, MAX_CV = 1e-6, 10.0


def checked_years(name: str, years: ArrayLike) -> Years:
    values = np.atleast_1d(checked(name, years, at_least=0, at_most=LAST_YEAR))
    if values.ndim != 1 or values.size == 0:
        raise HumpbackError(f"{name} must be a list of at least one year")
    if (fractional := values[values % 1 != 0]).size:
        raise HumpbackError(f"{name} must be whole numbers, not {fractional[0]:g}")
    if np.ptp(values) >= MAX_YEARS:
        raise HumpbackError(
            f"{name} run from {values.min():.0f} to {values.max():.0f}; "
            f"the limit is {MAX_YEARS:,} years"
        )
    return values.astype(np.int64)


def each_year(name: str, values: object, years: Years) -> NDArray[np.generic]:
    """Return a copy with one value for each year; a single value stands for every year."""
    array = np.asarray(values)
    if array.shape not in ((), years.shape):
        raise HumpbackError(f"{name} has {array.size} values for {years.size} years")
    return np.broadcast_to(array, years.shape).copy()


def numbers(name: str, values: ArrayLike, years: Years, **limits: float) -> Floats:
    column = each_year(name, values, years)
    try:
        return checked(name, column, **limits)
    except HumpbackError:
        for year, value in zip(years, column.tolist(), strict=True):  # find the year to blame
            checked(f"{name} in {year}", value, **limits)
        raise


def counts(name: str, values: ArrayLike, years: Years) -> Floats:
    return numbers(name, values, years, at_least=0, at_most=MAX_COUNT)


class Columns:
    """Frozen columns that show as a table."""

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)

    def _frame(self, years: Years, *names: str) -> pd.DataFrame:
        given = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return pd.DataFrame({"year": years, **given})

    def to_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return html_table(self.to_frame(), "{:,.6g}".format)


def checked_year(name: str, year: float, earliest: int = 0) -> int:
    return checked_integer(name, year, at_least=earliest, at_most=LAST_YEAR)


def checked_period(name: str, period: ArrayLike) -> tuple[int, int]:
    if (ends := checked(name, period)).shape != (2,):
        raise HumpbackError(f"{name} must be a first and a last year")
    first = checked_year(f"{name}'s first year", ends[0])
    return first, checked_year(f"{name}'s last year", ends[1], first)


def within(years: Years | int, period: tuple[int, int]) -> NDArray[np.bool_]:
    """Return which `years` lie in a period, of which both ends count."""
    return np.asarray((years >= period[0]) & (years <= period[1]))
