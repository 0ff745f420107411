"""The surveys as the guide to the shocks sees them: each is ln N, plus an offset, plus error.

An offset is a relative series' log scale, or the error that a correlated series shares. All of
this shapes only the proposal, so an approximation here costs draws and never moves the posterior.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy  # its subpackages load on first use

from humpback.arrays import Floats, Values, Years
from humpback.assessment.stock_model import StockModel
from humpback.assessment.unknowns import ABUNDANCE
from humpback.errors import HumpbackError
from humpback.lognormal import log_variance
from humpback.observations import Surveys

# The guide's work grows as the square of the offsets. Past the first number, relative series
# that share a year share an offset too.
_MOST_APART, _MOST_OFFSETS = 8, 50


class Sighting(NamedTuple):
    log_estimate: Values
    variance: Values
    p: Values
    offset: int  # which offset, counting from 1, or 0 for none


class Sightings:
    """What the surveys from the `anchor` year onwards say."""

    def __init__(self, model: StockModel, anchor: int) -> None:
        self.model, self.anchor = model, anchor
        data, surveys = model.data, model.data.surveys
        self._rows: dict[str, Years] = {}
        self._shared: dict[str, float] = {}
        for name, rows in data.rows_of_each_series.items():
            later = rows[surveys.years[rows] >= anchor]
            if later.size >= (2 if name in data.free_scales else 1):
                self._rows[name] = later
                self._shared[name] = _shared_variance(surveys.log_covariance.get(name))
        free = {name: rows for name, rows in self._rows.items() if name in data.free_scales}
        leaders = {name: name for name in free}
        self._levels: dict[str, float] = {}
        if len(free) > _MOST_APART:
            leaders, self._levels = _pooled(surveys, free)

        self.offset_precision: list[float] = []
        self._offsets: dict[str, int] = {}
        for name, shared in self._shared.items():
            if leaders.get(name, name) != name:
                self._offsets[name] = self._offsets[leaders[name]]
            elif name in free or shared:
                self.offset_precision.append(0.0 if name in free else 1 / shared)
                self._offsets[name] = len(self.offset_precision)
        if len(self.offset_precision) > _MOST_OFFSETS:
            raise HumpbackError(
                f"with process error, the limit is {_MOST_OFFSETS} relative or correlated series, "
                f"counting as one the relative series that share a year; there are "
                f"{len(self.offset_precision)}"
            )

    def by_year(self, values: Mapping[str, Floats]) -> dict[int, list[Sighting]]:
        """Return the sightings for draws with these `values`, by years since the anchor."""
        model, data, surveys = self.model, self.model.data, self.model.data.surveys
        # Estimates with the same year and offset say just what their weighted mean does.
        precisions: dict[tuple[int, int], Values] = defaultdict(float)
        totals: dict[tuple[int, int], Values] = defaultdict(float)
        for name, rows in self._rows.items():
            level, scale = self._levels.get(name, 0.0), data.scale(name, values)
            for row in rows:
                variance = log_variance(surveys.cv[row], data.extra_cv(name, values))
                precision = 1 / (variance - self._shared[name])
                key = surveys.years[row] - self.anchor, self._offsets.get(name, 0)
                precisions[key] = precisions[key] + precision
                log_estimate = np.log(surveys.estimate[row] / scale) - level
                totals[key] = totals[key] + precision * log_estimate
        found = defaultdict(list)
        for (year, offset), precision in precisions.items():
            mean = totals[year, offset] / precision
            found[year].append(Sighting(mean, 1 / precision, values["p"], offset))
        # A narrow prior on abundance says as much as a survey.
        low, middle, high = np.log(model.priors[ABUNDANCE].quantile(np.array([0.02, 0.5, 0.98])))
        if high - low < 1 and model.prior_year >= self.anchor:
            sighting = Sighting(middle, (high - low) ** 2 / 8, 1.0, 0)
            found[model.prior_year - self.anchor].append(sighting)
        return found


def _shared_variance(matrix: Floats | None) -> float:
    """The mean covariance of a series' errors."""
    if matrix is None or len(matrix) == 1:
        return 0.0
    mean = (matrix.sum() - matrix.trace()) / (matrix.size - len(matrix))
    return float(np.clip(mean, 0, 0.9 * matrix.diagonal().min()))


def _pooled(
    surveys: Surveys, series: Mapping[str, Years]
) -> tuple[dict[str, str], dict[str, float]]:
    """Return the first series that each is linked to by shared years, and its own log level.

    The levels come from a least-squares fit with a term for each series and for each year.
    """
    rows = np.concatenate(list(series.values()))
    of_series = np.repeat(np.arange(len(series)), [each.size for each in series.values()])
    of_year = len(series) + np.unique(surveys.years[rows], return_inverse=True)[1]
    weights = log_variance(surveys.cv[rows]) ** -0.5
    cells = np.tile(np.arange(rows.size), 2), np.append(of_series, of_year)
    design = scipy.sparse.csr_array((np.tile(weights, 2), cells))
    levels = scipy.sparse.linalg.lsqr(design, weights * np.log(surveys.estimate[rows]))[0]
    groups = scipy.sparse.csgraph.connected_components(design.T @ design)[1]
    firsts: dict[int, str] = {}
    leaders = {name: firsts.setdefault(groups[i], name) for i, name in enumerate(series)}
    return leaders, dict(zip(series, levels.tolist(), strict=False))
