"""The years that a model spans. They come from the data and the modelling options alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from humpback.arrays import Years
from humpback.assessment.catch_history import highest
from humpback.assessment.likelihood import Observations
from humpback.assessment.settings import AssessmentSettings
from humpback.errors import HumpbackError
from humpback.observations import MAX_YEARS, Catches
from humpback.observations.columns import checked_year


@dataclass(frozen=True)
class Timeline:
    """Resolved once for a fit, and kept by its refits."""

    start: int  # the stock is at K, or at its starting depletion
    prior_year: int
    latest: int  # the last year with any data
    end: int  # the stock must last, and keep above the floor, until this year

    def years_to_report(self, settings: AssessmentSettings) -> tuple[int, Years]:
        """Return the year to report, and the model's years with enough more to reach it.

        Those added are only looked at. Before them the stock is at K, and after them it is
        projected with no catch.
        """
        year = _year("the year", settings.year, self.latest)
        if year < self.start and settings.start_year is not None:
            raise HumpbackError(
                f"start_year is {self.start}, but the year to report is earlier: {year}"
            )
        if year < self.start and settings.start_depletion is not None:
            raise HumpbackError(
                f"start_depletion is for {self.start}, the first year with data, so nothing is "
                f"known of {year}. Report a later year, or set start_year"
            )
        first, last = min(self.start, year), max(self.end, year)
        if last - first > MAX_YEARS:
            raise HumpbackError(
                f"the model would run from {first} to {last}; the limit is {MAX_YEARS:,} years"
            )
        return year, np.arange(first, last + 1)


def timeline_of(
    catches: Sequence[Catches], data: Observations, settings: AssessmentSettings
) -> Timeline:
    known = np.concatenate([data.years, *(series.years for series in catches)])
    last_estimate = int(data.surveys.years[data.sets_the_size].max())
    prior_year = _year("the prior year", settings.prior_year, last_estimate)
    start = _year("start_year", settings.start_year, min(int(known.min()), prior_year))
    for name, early in (("an observation", data.years.min()), ("the prior year", prior_year)):
        if early < start:
            raise HumpbackError(f"start_year is {start}, but {name} is earlier: {early}")
    latest = int(known.max())
    end = max(latest, prior_year)
    if any(series.years[-1] == end and highest(series)[-1] > 0 for series in catches):
        end += 1  # the stock must also survive the last year's catch
    return Timeline(start, prior_year, latest, end)


def _year(name: str, given: int | None, default: int) -> int:
    return checked_year(name, default if given is None else given)
