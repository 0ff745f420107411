"""One stock's model, data and priors, as both methods of fitting see them.

Each unknown is described by its quantile under the prior, so a point of the unit cube is a full
set of parameters, and the prior is uniform on that cube.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from humpback.arrays import Floats, Years
from humpback.assessment import unknowns
from humpback.assessment.catch_history import CatchHistory, highest
from humpback.assessment.likelihood import Observations
from humpback.assessment.settings import AssessmentSettings
from humpback.assessment.timeline import Timeline, timeline_of
from humpback.assessment.unknowns import ABUNDANCE
from humpback.errors import HumpbackError, checked_integer, checked_number, checked_seed
from humpback.lognormal import log_variance
from humpback.models.two_sex import FEMALES, MALES, TwoSex
from humpback.observations import Catches, SexRatios, Surveys, Trend
from humpback.priors import Distribution, PriorLike

MAX_OBSERVATIONS = 10_000
MAX_CATCH_SERIES = 10
MAX_UNKNOWNS = 50
MAX_DRAWS = 10_000_000

_NO_EFFECT = {"process_error": 0, "start_depletion": 1, "capacity_change": 1, "die_off": 0}

_Data = TypeVar("_Data")


class StockModel:
    """The checked arguments of `assess`, laid out on one run of years. Making one fits nothing."""

    def __init__(
        self,
        catches: Catches | Sequence[Catches],
        surveys: Surveys,
        trend: Trend | Sequence[Trend] | None,
        sex_ratios: SexRatios | Sequence[SexRatios] | None,
        settings: AssessmentSettings,
        timeline: Timeline | None = None,
    ) -> None:
        self.settings = settings
        self.draws = checked_integer("draws", settings.draws, at_least=100, at_most=MAX_DRAWS)
        self.seed = checked_seed(settings.seed)
        self.floor = checked_number("the floor", settings.floor, at_least=0)
        self.catches = _several("catches", catches, Catches)
        if not 1 <= len(self.catches) <= MAX_CATCH_SERIES:
            raise HumpbackError(f"give from 1 to {MAX_CATCH_SERIES} series of catches")
        if not isinstance(surveys, Surveys):
            raise HumpbackError(f"surveys must be a Surveys, not {type(surveys).__name__}")
        if not isinstance(settings.two_sex, TwoSex | None):
            raise HumpbackError(f"two_sex must be a TwoSex, not {type(settings.two_sex).__name__}")

        scale_rows, scales = unknowns.scale_priors(settings.scale_prior, surveys)
        extra_cv_rows, extra_cvs = unknowns.extra_cv_priors(settings.extra_cv, surveys)
        trends = _several("trend", trend, Trend)
        ratios = _several("sex_ratios", sex_ratios, SexRatios)
        self.data = Observations(surveys, trends, ratios, extra_cv_rows, scale_rows)
        if not self.data.sets_the_size.any():
            raise HumpbackError("every survey is relative, so nothing sets the stock's size")
        if self.data.count > MAX_OBSERVATIONS:
            raise HumpbackError(f"the limit is {MAX_OBSERVATIONS:,} observations")
        self.two_sex = settings.two_sex or (TwoSex() if ratios else None)

        self.timeline = timeline or timeline_of(self.catches, self.data, settings)
        self.prior_year = self.timeline.prior_year
        self.year, self.years = self.timeline.years_to_report(settings)
        self.history = CatchHistory(self.catches, self.two_sex, self.years)
        self.sea, changes = unknowns.sea_changes(settings, self.timeline.start)
        self._gather_priors(unknowns.optional_priors(settings) | extra_cvs | changes | scales)
        self.notes = self._notes()

    def refit(self, data: Observations | None = None, **options: Any) -> "StockModel":
        """Return this model with fewer observations or other options, and the same timeline."""
        data = data or self.data
        left = set(data.surveys.series.tolist())
        kept: dict[str, Any] = {
            "extra_cv": _only_for(self.settings.extra_cv, left),
            "scale_prior": _only_for(self.settings.scale_prior, left),
        }
        if "relative" not in data.surveys.kind:
            kept["scale_prior"] = None
        if self.two_sex and len(data.sex_ratios) < len(self.data.sex_ratios):
            p = self.priors["p"]  # whose default would change with the last of them
            kept["two_sex"] = replace(self.two_sex, p=p.low if p.fixed else (p.low, p.high))
        settings = replace(self.settings, **kept | options)
        observed = data.surveys, data.trends, data.sex_ratios
        return StockModel(self.catches, *observed, settings, self.timeline)

    def fingerprint(self) -> bytes:
        """Equal for two models that differ only in their spelling, or in how they are sampled."""
        data, components = self.data, self.history.components
        observed = [each.to_frame().to_dict() for each in (data.surveys, *data.sex_ratios)]
        matrices = {name: m.tolist() for name, m in data.surveys.log_covariance.items()}

        no_effect = _NO_EFFECT | dict.fromkeys(data.extra_cv_rows.values(), 0)
        priors = {
            name: prior.quantile(np.linspace(0.01, 0.99, 9)).tolist()
            for name, prior in self.priors.items()
            if not (prior.fixed and prior.low == no_effect.get(name))
        }
        catches = [priors.pop(name) for name in self.history.priors]  # whatever they are called
        periods = {name: years for name, years in self.sea.periods.items() if name in priors}
        sexes = None  # with even catches, they stay even
        if self.two_sex and (components[:, MALES] != components[:, FEMALES]).any():
            sexes = self.two_sex.as_printed, self.two_sex.deaths
        dynamics = self.timeline, self.floor, periods, sexes, catches
        parts = observed, matrices, data.trends, priors, dynamics
        return repr(parts).encode() + components.tobytes()

    @property
    def unknowns(self) -> list[str]:
        """The quantities that are not fixed: the coordinates of the unit cube."""
        return [name for name, prior in self.priors.items() if not prior.fixed]

    @property
    def variable(self) -> bool:
        """Whether there is process error."""
        return self.most("process_error") > 0

    @property
    def inflated(self) -> bool:
        """Whether any series has an extra CV."""
        return any(self.most(row) > 0 for row in set(self.data.extra_cv_rows.values()))

    def most(self, name: str | None) -> float:
        """Return the upper bound of an optional unknown, or 0 without it."""
        return self.priors[name].high if name in self.priors else 0.0

    def capacity(self, years: Years | int, values: Mapping[str, Floats]) -> Floats:
        """Return the capacity by year and draw, as a share of K."""
        return self.sea.capacity(years, values.get("capacity_change", 1.0))

    def survival(self, years: Years | int, values: Mapping[str, Floats]) -> Floats:
        """Return the share that outlives a die-off, by year and draw."""
        return self.sea.survival(years, values.get("die_off", 0.0))

    def _gather_priors(self, optional: dict[str, Distribution]) -> None:
        settings = self.settings
        p = self.two_sex.p if self.two_sex else 1.0
        if p is None:
            p = (0.0, 1.0) if self.data.sex_ratios else 1.0
        shape, self.steepest_z = unknowns.shape_prior(settings)
        self.priors = {
            "r": unknowns.growth_prior(settings, self.steepest_z, self.two_sex is not None),
            **shape,
            **optional,
            "p": Distribution("p", p, 0, 1),
            **self.history.priors,
        }
        # An option that was asked for is reported, even if its value is fixed.
        self.asked_for = list(optional)
        if settings.z_prior is not None or settings.msyl_prior is not None:
            self.asked_for = ["z", "msy_level", *optional]
        given = settings.abundance_prior
        if given is None:
            given = (0.0, self._ample_abundance())
        # Abundance comes last, as it is the one that depends on the rest.
        self.priors[ABUNDANCE] = unknowns.abundance_prior(given)
        if len(self.unknowns) > MAX_UNKNOWNS:
            raise HumpbackError(
                f"there are {len(self.unknowns)} unknowns; the limit is {MAX_UNKNOWNS}"
            )

    def _notes(self) -> list[str]:
        notes = []
        start = self.timeline.start
        if ignored := sum(highest(s)[s.years < start].sum() for s in self.catches):
            notes.append(
                f"The model starts in {start}, so earlier catches ({ignored:,.0f} whales) "
                "are ignored."
            )
            if self.settings.start_depletion is None:
                notes[-1] += " The stock is taken to be at K then."
        for name, (first, _) in self.sea.periods.items():
            if first >= self.data.years.max():
                notes.append(
                    f"{name} begins in {first}, and no observation comes after that, so its size "
                    "rests on its prior."
                )
        for name, prior in self.priors.items():
            if prior.lost > 0.01 and name not in self.history.priors:
                notes.append(
                    f"The prior on {name} is cut off at {prior.low:,.10g} and {prior.high:,.10g}, "
                    f"which removes {prior.lost:.0%} of it."
                )
        return notes

    def _ample_abundance(self) -> float:
        """Return a round number above any prior-year abundance that the surveys allow."""
        data, killed = self.data, self.history.most
        surveys = data.surveys.select(data.sets_the_size)
        estimate = surveys.estimate.copy()
        for series, row in data.scale_rows.items():
            estimate[surveys.series == series] /= self.priors[row].quantile(np.array(0.001))
        extra = np.array([self.most(data.extra_cv_rows.get(name)) for name in surveys.series])
        gaps = self.prior_year - surveys.years
        variance = log_variance(surveys.cv, extra)
        variance += np.minimum(self.most("process_error") ** 2 * np.abs(gaps), 4)
        # A uniform prior shifts the posterior of ln N up by the variance. Go five SDs further.
        most = estimate * np.exp(variance + 5 * np.sqrt(variance))
        # A survey may miss females, and they may outnumber males by as many as were ever caught.
        if self.priors["p"].low < 1:
            most = 2 * most + max(0.0, np.cumsum(killed[MALES] - killed[FEMALES]).max())
        # Carry each survey to the prior year, by the fastest growth or by adding back catches.
        before = np.append(0, np.cumsum(killed.sum(axis=0)))
        between = before[surveys.years - self.years[0]] - before[self.prior_year - self.years[0]]
        growth = np.exp(np.clip(self.priors["r"].high * gaps, 0, 30))
        start = self.priors["start_depletion"].low if "start_depletion" in self.priors else 1
        capacity = (most + before[-1]) / max(start, 0.01)
        carried = np.minimum(most * growth, capacity) + np.maximum(between, 0)
        if self.sea.periods:  # which may put the prior year far above a survey of another year
            carried[gaps != 0] *= 10
        ample = 1.5 * max(carried.min(), 2 * estimate.max(), 2 * self.floor)
        return float(f"{ample:.2g}")


def _only_for(given: PriorLike, series: set[str]) -> PriorLike:
    if isinstance(given, Mapping):
        return {name: prior for name, prior in given.items() if name in series}
    return given


def _several(name: str, given: _Data | Sequence[_Data] | None, kind: type[_Data]) -> list[_Data]:
    if given is None:
        return []
    items: list[Any] = list(given) if isinstance(given, list | tuple) else [given]
    for item in items:
        if not isinstance(item, kind):
            raise HumpbackError(f"{name} must be {kind.__name__}, not {type(item).__name__}")
    return items
