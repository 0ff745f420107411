"""A stock's catches, laid out on the model's years, with their unknowns."""

from collections.abc import Mapping, Sequence

import numpy as np

from humpback.arrays import Floats, Years
from humpback.models.two_sex import TwoSex, female_share, split_by_sex
from humpback.observations.catches import Catches, multiplier_prior
from humpback.observations.columns import within
from humpback.priors import Distribution, Prior


class CatchHistory:
    """Each period of each series is m (1 - t) of its low catches plus m t of its high catches.

    Attributes
    ----------
    components
        Those low and high catches, by component, sex and year.
    priors
        The prior of each multiplier m and position t, by its name in the results.
    centres
        The stated mean of each series' usual m, whose prior is then cut off at 0.
    most
        As many whales as can have been killed, by sex and year.
    """

    def __init__(self, catches: Sequence[Catches], two_sex: TwoSex | None, years: Years) -> None:
        share = female_share(catches, two_sex.ratio_period) if two_sex else None
        labels = [series.name for series in catches]
        if len(set(labels)) < len(labels):
            labels = [f"{name} {number}" for number, name in enumerate(labels, 1)]
        self.priors: dict[str, Distribution] = {}
        self.centres: dict[str, float] = {}
        self.most = np.zeros((2, years.size))
        self._factors: list[tuple[str, str]] = []  # the names of each pair of components' m and t
        components = []

        def add(ends: Floats, multiplier: str, position: str, greatest_multiplier: float) -> None:
            components.append(ends)
            self._factors.append((multiplier, position))
            self.most += ends[1] * greatest_multiplier

        for series, label in zip(catches, labels, strict=True):
            usual, position = f"multiplier ({label})", f"position ({label})"
            mean, sd = series.multiplier, series.multiplier_sd
            prior = Prior("normal", mean=mean, sd=sd) if sd else mean
            self.priors[usual] = Distribution(usual, prior, 0, np.inf)
            self.centres[usual] = mean
            between = 0.5 if series.high is None else (0, 1)
            self.priors[position] = Distribution(position, between, 0, 1)

            ends = _low_and_high(series, share, years)
            for (first, last), prior in series.period_multipliers.items():
                name, inside = f"multiplier ({label}, {first}-{last})", within(years, (first, last))
                self.priors[name] = multiplier_prior(prior)
                add(ends * inside, name, position, self.priors[name].high)
                ends[..., inside] = 0
            add(ends, usual, position, mean + 5 * sd)
        self.components = np.concatenate(components)

    def amounts(self, values: Mapping[str, Floats]) -> Floats:
        """Return each draw's amount of each component."""
        pairs = ((values[m], values[t]) for m, t in self._factors)
        return np.array([m * share for m, t in pairs for share in (1 - t, t)])


def _low_and_high(series: Catches, share: float | None, years: Years) -> Floats:
    """Return both series by sex and year, with `share` of the unsexed female. None means even."""
    ends, used = np.zeros((2, 2, years.size)), series.years >= years[0]
    for end, total in zip(ends, (series.total, highest(series)), strict=True):
        # With even catches, the two-sex model is exactly the model without sexes.
        by_sex = total / 2 if share is None else split_by_sex(series, total, share)
        end[:, series.years[used] - years[0]] = by_sex[..., used]
    return ends


def highest(series: Catches) -> Floats:
    return series.total if series.high is None else series.high
