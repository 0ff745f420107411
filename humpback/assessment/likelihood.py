"""Compare trajectories with the observations.

Every observation gives a residual, defined so that the log-likelihood is minus half the sum of
their squares, plus a constant that does not depend on the trajectory.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln, gammaln, rel_entr, xlogy

from humpback.arrays import Floats, Values, Years, slope
from humpback.lognormal import log_sd
from humpback.models.two_sex import surveyed
from humpback.observations import SexRatios, Surveys, Trend

_LOG_ROOT_2PI = np.log(2 * np.pi) / 2


class Comparison(NamedTuple):
    """One series beside the model. From `predicted` on, the last axis is the trajectory."""

    kind: str
    series: str
    years: Years
    observed: Floats
    predicted: Floats
    residual: Floats
    log_constant: Values
    in_sds: Floats  # the miss over its own SD: the residual, unless errors are correlated or t
    scale: Floats | None = None  # of a survey, as a fraction of abundance
    sd: Floats | None = None  # of each of its log estimates
    scale_sd: Values = 0.0  # of its log scale, given the trajectory, if that is integrated out


@dataclass(frozen=True)
class Observations:
    """Everything that a model is fitted to, and the unknowns that belong to each survey series."""

    surveys: Surveys
    trends: Sequence[Trend]
    sex_ratios: Sequence[SexRatios]
    extra_cv_rows: Mapping[str, str] = field(default_factory=dict)
    scale_rows: Mapping[str, str] = field(default_factory=dict)

    def extra_cv(self, series: str, values: Mapping[str, Floats]) -> Values:
        return values.get(self.extra_cv_rows.get(series, ""), 0.0)

    def scale(self, series: str, values: Mapping[str, Floats]) -> Values:
        return values.get(self.scale_rows.get(series, ""), 1.0)

    def select(self, keep: NDArray[np.bool_]) -> "Observations":
        """Return these observations with only some of the surveys."""
        return replace(self, surveys=self.surveys.select(keep))

    def until(self, year: int) -> "Observations":
        """Return what had been observed by this year."""
        trends = [trend for trend in self.trends if trend.last_year <= year]
        ratios = []
        for sample in self.sex_ratios:
            early = sample.to_frame()[sample.years <= year]
            if len(early):
                ratios.append(SexRatios(early["year"], **early.drop(columns="year")))
        return replace(self.select(self.surveys.years <= year), trends=trends, sex_ratios=ratios)

    @cached_property
    def free_scales(self) -> set[str]:
        """The relative series with no prior on their scale, which is integrated out."""
        relative = self.surveys.series[self.surveys.kind == "relative"]
        return set(relative.tolist()) - set(self.scale_rows)

    @cached_property
    def sets_the_size(self) -> NDArray[np.bool_]:
        """Which estimates are absolute or, failing any, have a prior on their scale."""
        absolute = np.asarray(self.surveys.kind == "absolute")
        return absolute if absolute.any() else np.isin(self.surveys.series, list(self.scale_rows))

    @cached_property
    def years(self) -> Years:
        """The years at which the model is compared with something, in order."""
        others = [*map(_period, self.trends), *(sample.years for sample in self.sex_ratios)]
        return np.unique(np.concatenate([self.surveys.years, *others]))

    @property
    def count(self) -> int:
        ratios = sum(sample.years.size for sample in self.sex_ratios)
        return self.surveys.years.size + len(self.trends) + ratios

    @property
    def informative(self) -> int:
        """The observations that are left once each relative series has spent one on its scale."""
        return self.count - np.unique(self.surveys.series[self.surveys.kind == "relative"]).size

    @cached_property
    def rows_of_each_series(self) -> dict[str, Years]:
        rows: dict[str, list[int]] = {}
        for row, name in enumerate(self.surveys.series.tolist()):
            rows.setdefault(name, []).append(row)
        return {name: np.array(series) for name, series in rows.items()}

    @cached_property
    def log_constant(self) -> float:
        """The log-likelihood of a perfect fit, with no extra CV."""
        flat = self.compare(self.years, np.ones((2, self.years.size, 1)), {"p": np.ones(1)})
        return float(sum(np.sum(series.log_constant) for series in flat))

    def compare(
        self, years: Years, paths: Floats, values: Mapping[str, Floats]
    ) -> Iterator[Comparison]:
        """Yield each series' comparison with `paths` (sex, year, trajectory)."""

        def sexes(wanted: Years) -> tuple[Floats, Floats, Floats]:
            at = np.searchsorted(years, wanted)
            return paths[0, at], paths[1, at], values["p"]

        for name, rows in self.rows_of_each_series.items():
            seen = surveyed(*sexes(self.surveys.years[rows]))
            scale = None if name in self.free_scales else self.scale(name, values)
            yield _compare_survey(self.surveys, rows, seen, self.extra_cv(name, values), scale)
        for trend in self.trends:
            yield _compare_trend(trend, surveyed(*sexes(_period(trend))))
        for sample in self.sex_ratios:
            males, females, migrating = sexes(sample.years)
            yield _compare_sex_ratios(sample, males / (migrating * females))


def _period(trend: Trend) -> Years:
    return np.arange(trend.first_year, trend.last_year + 1)


def _compare_survey(
    surveys: Surveys, rows: Years, seen: Floats, extra: Values, scale: Values | None
) -> Comparison:
    """A `scale` of None is integrated out."""
    kind, series = str(surveys.kind[rows[0]]), str(surveys.series[rows[0]])
    observed, cv = surveys.estimate[rows], surveys.cv[rows, np.newaxis]
    expected = seen if scale is None else scale * seen
    log_ratio, sd = np.log(observed[:, np.newaxis] / expected), log_sd(cv, extra)
    # Dividing by a square root of the covariance leaves errors that are independent, with SD 1.
    if series in surveys.log_covariance:
        residual, unit, root = _decorrelate(surveys.log_covariance[series], sd, log_ratio)
    else:
        residual, unit, root = log_ratio / sd, 1 / sd, sd
    constant = -np.log(root).sum(axis=0) - np.log(observed).sum() - rows.size * _LOG_ROOT_2PI
    log_scale = np.zeros(seen.shape[1])
    scale_sd: Values = 0.0
    if scale is None:
        # The best scale, and what integrating it out adds under a prior uniform in log q.
        precision = (unit**2).sum(axis=0)
        log_scale = (unit * residual).sum(axis=0) / precision
        residual = residual - unit * log_scale
        constant = constant + _LOG_ROOT_2PI - np.log(precision) / 2
        scale, scale_sd = np.exp(log_scale), precision**-0.5
        expected = scale * seen
    scale = np.broadcast_to(scale, log_scale.shape)
    years, in_sds = surveys.years[rows], (log_ratio - log_scale) / sd
    return Comparison(
        kind, series, years, observed, expected, residual, constant, in_sds, scale, sd, scale_sd
    )


def _decorrelate(matrix: Floats, sd: Floats, errors: Floats) -> tuple[Floats, Floats, Floats]:
    """Divide `errors`, and ones, by the Cholesky factor of `matrix` with `sd`^2 on its diagonal.

    The factor's own diagonal is returned third.
    """
    size, count = sd.shape
    errors, unit, root = errors.copy(), np.ones(sd.shape), np.empty(sd.shape)
    chunk = max(2**21 // size**2, 1)  # with extra CV, every trajectory has a matrix of its own
    for start in range(0, count, chunk):
        some = slice(start, start + chunk) if count > 1 else slice(None)
        matrices = np.repeat(matrix[np.newaxis], sd[:, some].shape[1], axis=0)
        matrices[:, range(size), range(size)] = sd[:, some].T ** 2
        factor = np.linalg.cholesky(matrices).transpose(1, 2, 0)
        root[:, some] = factor.diagonal().T
        for values in (errors[:, some], unit[:, some]):
            for row in range(size):
                values[row] -= (factor[row, :row] * values[:row]).sum(axis=0)
                values[row] /= factor[row, row]
    return errors, unit, root


def _compare_trend(trend: Trend, seen: Floats) -> Comparison:
    years, df = _period(trend), trend.df
    rate = slope(years, np.log(seen).T)[np.newaxis]
    residual = in_sds = (trend.rate - rate) / trend.se
    constant = -np.log(trend.se) - _LOG_ROOT_2PI
    if df is not None:
        residual = np.sign(in_sds) * np.sqrt((df + 1) * np.log1p(in_sds**2 / df))
        constant = -np.log(trend.se * np.sqrt(df)) - betaln(0.5, df / 2)
    period, observed = f"{trend.first_year}-{trend.last_year}", np.array([trend.rate])
    return Comparison("trend", period, years[-1:], observed, rate, residual, constant, in_sds)


def _compare_sex_ratios(sample: SexRatios, predicted: Floats) -> Comparison:
    if sample.ratio is not None and sample.cv is not None:
        series, observed, sd = "ratios", sample.ratio, log_sd(sample.cv)
        residual = np.log(observed[:, np.newaxis] / predicted) / sd[:, np.newaxis]
        constant = -(np.log(observed * sd) + _LOG_ROOT_2PI).sum()
    else:
        assert sample.males is not None
        assert sample.females is not None
        counts = np.array([sample.males, sample.females])[..., np.newaxis]
        total = counts.sum(axis=0)
        residual = biopsy_residual(counts, predicted)
        constant = (
            gammaln(total + 1).sum() + (xlogy(counts, counts / total) - gammaln(counts + 1)).sum()
        )
        with np.errstate(divide="ignore"):  # a sample may hold no females
            series, observed = "biopsies", sample.males / sample.females
    return Comparison(
        "sex ratio", series, sample.years, observed, predicted, residual, constant, residual
    )


def biopsy_residual(counts: Floats, predicted: Floats) -> Floats:
    """Return the binomial residual of `counts` (sex first), given the males to each female."""
    total = counts.sum(axis=0)
    expected = np.array([predicted, np.ones_like(predicted)]) * total / (1 + predicted)
    deviance = 2 * rel_entr(counts, expected).sum(axis=0)
    return np.asarray(np.sign(counts[0] - expected[0]) * np.sqrt(np.maximum(deviance, 0)))
