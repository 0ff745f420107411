"""A fit's draws as stocks of whales, and a census of them in any year."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from humpback.arrays import Floats, Years
from humpback.assessment.engine.runs import Runs, parameters
from humpback.assessment.engine.sampling import Sample
from humpback.models.pella_tomlinson import msy_level, msy_rate
from humpback.models.two_sex import FEMALES, MALES, surveyed


class Census(NamedTuple):
    """Each draw's stock at the start of one year."""

    year: int
    weights: Floats
    whales: Floats  # 0 once either sex has died out
    seen: Floats  # by a survey
    K: Floats
    msyl: Floats  # in whales, at that year's capacity

    def chance(self, holds: NDArray[np.bool_]) -> float:
        return float((self.weights * holds).sum() / self.weights.sum())


def pooled(parts: Sequence[Census]) -> Census:
    """Join the draws of several fits, in one year."""
    if len(parts) == 1:
        return parts[0]
    years, *columns = zip(*parts, strict=True)
    return Census(years[0], *map(np.concatenate, columns))


class Stocks:
    """The draws in these `rows` of a sample, with these `weights`."""

    def __init__(self, sample: Sample, rows: Years, weights: Floats) -> None:
        self.sample, self.model = sample, sample.model
        self.rows, self.weights = rows, weights
        self.values = parameters(self.model, sample.points[rows])
        self.K = sample.table["K"].to_numpy()[rows]
        self._msyl = msy_level(self.values["z"]) * self.K

    @cached_property
    def history(self) -> Runs:
        return self.sample.rerun(self.rows)

    def past(self, year: int) -> Census:
        return self.census(year, self.history.paths[:, year - self.model.years[0]])

    def start_from(self, year: int) -> Floats:
        """Return the males and females in one year, without holding on to the whole history."""
        if year == self.model.years[-1]:
            return self.sample.last_sexes.take(self.rows, axis=1)
        return self.sample.rerun(self.rows).paths[:, year - self.model.years[0]].copy()

    def census(self, year: int, sexes: Floats) -> Census:
        whales = seen = sexes[MALES] + sexes[FEMALES]
        if self.model.priors["p"].low < 1:
            seen = surveyed(sexes[MALES], sexes[FEMALES], self.values["p"])
        msyl = self._msyl
        if self.model.sea.capacity_change:
            msyl = msyl * self.model.capacity(year, self.values)
        return Census(year, self.weights, whales, seen, self.K, msyl)

    def catch_pressures(self, years: range) -> Iterator[Floats]:
        """Yield the share of the stock that was killed in each year, over the share at MSY."""
        amounts = self.model.history.amounts(self.values)
        at_msy = np.maximum(msy_rate(self.values["r"], self.values["z"]), 1e-12)  # r may be 0
        for year in years:
            index = year - self.model.years[0]
            caught = self.model.history.components[:, :, index].sum(axis=1, keepdims=True)
            killed = (amounts * caught).sum(axis=0)
            yield killed / self.history.paths[:, index].sum(axis=0) / at_msy
