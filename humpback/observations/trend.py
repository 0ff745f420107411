"""A published rate of increase."""

from dataclasses import dataclass

import pandas as pd

from humpback.errors import checked_number
from humpback.observations.columns import MIN_CV, Columns, checked_year


@dataclass(frozen=True)
class Trend(Columns):
    """A published rate of increase, taken as normal, or as Student's t, about the model's.

    The model's rate is the least-squares slope of the logarithm of the whales that a survey
    would see, over every year of the period.

    Parameters
    ----------
    first_year, last_year
        The period, both years included.
    rate, se
        The instantaneous rate per year (0.1, not 10%), and its standard error.
    df
        The degrees of freedom of a t distribution, whose scale is `se`: n - 2 for a regression
        on n surveys. Without them the error is normal.
    """

    first_year: int
    last_year: int
    rate: float
    se: float
    df: float | None = None

    def __post_init__(self) -> None:
        first = checked_year("the trend's first year", self.first_year)
        self._set(
            first_year=first,
            last_year=checked_year("the trend's last year", self.last_year, first + 1),
            rate=checked_number("the trend's rate per year", self.rate, above=-1, below=1),
            se=checked_number("the trend's SE", self.se, at_least=MIN_CV, below=1),
        )
        if self.df is not None:
            self._set(df=checked_number("the trend's df", self.df, at_least=1, at_most=1e6))

    def to_frame(self) -> pd.DataFrame:
        """Return one row, with the columns first_year, last_year, rate and se, and df if given."""
        return pd.DataFrame([{k: v for k, v in vars(self).items() if v is not None}])
