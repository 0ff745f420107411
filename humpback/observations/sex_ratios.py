"""Sex ratios on the survey grounds."""

from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from humpback.arrays import Floats, Years
from humpback.errors import HumpbackError
from humpback.observations.columns import MAX_CV, MIN_CV, Columns, checked_years, counts, numbers


@dataclass(frozen=True, eq=False, init=False)
class SexRatios(Columns):
    """Males per female on the survey grounds, which the model predicts as N^m / (p N^f).

    Give either `males` and `females`, or `ratio` and `cv`.

    Parameters
    ----------
    years
        The year of each sample.
    males, females
        Biopsy counts, taken as binomial.
    ratio, cv
        Males per female and its coefficient of variation, taken as lognormal.
    """

    years: Years
    males: Floats | None
    females: Floats | None
    ratio: Floats | None
    cv: Floats | None

    def __init__(
        self,
        years: ArrayLike,
        *,
        males: ArrayLike | None = None,
        females: ArrayLike | None = None,
        ratio: ArrayLike | None = None,
        cv: ArrayLike | None = None,
    ) -> None:
        years = checked_years("the sex ratios' years", years)
        if males is not None and females is not None and ratio is None and cv is None:
            males = counts("the count of males", males, years)
            females = counts("the count of females", females, years)
            if (empty := years[males + females == 0]).size:
                raise HumpbackError(f"the biopsy sample of {empty[0]} has no whales")
        elif ratio is not None and cv is not None and males is None and females is None:
            ratio = numbers("the sex ratio", ratio, years, above=0)
            cv = numbers("the sex ratio's CV", cv, years, at_least=MIN_CV, at_most=MAX_CV)
        else:
            raise HumpbackError("sex ratios need either males and females, or ratio and cv")
        self._set(years=years, males=males, females=females, ratio=ratio, cv=cv)

    def to_frame(self) -> pd.DataFrame:
        """Return the column year, with males and females or with ratio and cv."""
        return self._frame(self.years, "males", "females", "ratio", "cv")
