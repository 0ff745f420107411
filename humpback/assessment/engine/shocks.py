"""Draw a variable environment's shocks where the surveys say that they lie.

Shocks drawn from their prior almost never follow a run of precise surveys. So the last coordinate
of the cube stands for abundance in an anchor year, where the surveys begin. Earlier shocks come
from their prior, and K is solved to reach that abundance. Each later shock is drawn given the
stock so far and the surveys still to come, as if the model were linear in ln N. That is only a
proposal: the weight corrects for it exactly, and puts the prior back on the prior year.
"""

from itertools import product

import numpy as np

from humpback.arrays import Floats, Years
from humpback.assessment.engine import runs
from humpback.assessment.engine.backwards import (
    EXTINCT,
    SOLVED,
    Dynamics,
    advance,
    solve_for_capacity,
)
from humpback.assessment.engine.sightings import Sightings
from humpback.assessment.unknowns import ABUNDANCE
from humpback.models.pella_tomlinson import Growth
from humpback.models.two_sex import surveyed

_NUDGE = 1e-3  # of ln N, to find how much of a departure lasts a year


def guided_run(
    sightings: Sightings, points: Floats, streams: Years, K: Floats | None = None
) -> runs.Runs:
    """Like `runs.run`, or with `K` like `runs.rerun`, but drawn as described above."""
    model, surveys = sightings.model, sightings.model.data.surveys
    values = runs.parameters(model, points)
    moves = runs.dynamics(model, values, streams)
    first = int(model.years[0])
    start = sightings.anchor - first
    # The coordinate's logit is the logarithm of abundance over the nearest estimate of its size.
    distance = np.abs(surveys.years - sightings.anchor)
    nearest = np.where(model.data.sets_the_size, distance, np.inf).argmin()
    estimate = surveys.estimate[nearest] / model.data.scale(surveys.series[nearest], values)
    place = points[:, -1]
    target = estimate * place / (1 - place)
    years, outcome = model.years, None
    if K is None:
        years = runs.needed_years(model)
        K, outcome = solve_for_capacity(moves, target, start)
    state = runs.paths_of(moves, K, np.array([start]), start, rows=4)[0][:, 0]

    with np.errstate(all="ignore"):  # stocks that died out come along, and are dropped below
        log_ratio = _Guide(sightings, values, moves, K).redraw(state[:2], streams)
        paths, lowest = runs.paths_of(moves, K, years - first, model.years.size - 1, rows=4)
        in_prior_year = paths[:, np.searchsorted(years, model.prior_year)]
        abundance = in_prior_year[:2].sum(axis=0)
        # With the shocks held fixed, both years' abundances are functions of K.
        stretch = in_prior_year[2:].sum(axis=0) / state[2:].sum(axis=0)
        density = model.priors[ABUNDANCE].density(abundance) * stretch
        log_ratio += np.log(density * target / (place * (1 - place)))
    values |= {"K": K, "minimum": lowest, ABUNDANCE: abundance}
    if outcome is None:
        return runs.all_feasible(model, values, paths[:2])
    outcome[(outcome == SOLVED) & ~np.isfinite(log_ratio)] = EXTINCT
    return runs.survivors(model, outcome, values, years, paths[:2], log_ratio)


class _Guide:
    """A Kalman smoother for every draw at once, whose years count from the anchor."""

    def __init__(
        self, sightings: Sightings, values: dict[str, Floats], moves: Dynamics, K: Floats
    ) -> None:
        model = sightings.model
        self.moves, self.K, self.s = moves, K, values["process_error"]
        self.sightings = sightings.by_year(values)
        self.offset_precision = sightings.offset_precision
        self.length = max(self.sightings, default=0)
        start = sightings.anchor - int(model.years[0])
        self.span = slice(start, start + self.length)
        caught = moves.components[:, :, self.span]
        self.catches = np.einsum("csy,cn->ysn", caught, moves.amounts, order="C")
        self.capacities = K * model.capacity(model.years[self.span], values)
        self.survival = np.ones(K.size) * model.survival(model.years[self.span], values)

    def _step(self, sexes: Floats, year: int) -> Floats:
        """Return next year's males and females before the shock, held back from dying out."""
        moves, survival = self.moves, self.survival[year]
        growth = Growth(self.capacities[year], moves.r, moves.z, moves.as_printed, moves.deaths)
        after = advance(sexes, growth, self.catches[year], survival)
        return np.asarray(np.maximum(after, 0.2 * survival * sexes + 1e-100))

    def _look_ahead(self, path: Floats) -> tuple[Floats, Floats]:
        """Linearise about `path`, and gather what the surveys from each year onwards say.

        Their deviance is a quadratic form in (the departure of ln N from the path, the offsets,
        1). Return its first row in each year, and the whole of it in the anchor year.
        """
        size = len(self.offset_precision) + 2
        form, rows = np.zeros((size, size, self.K.size)), np.empty((len(path), size, self.K.size))
        for year in range(self.length, -1, -1):
            for seen in self.sightings.get(year, ()):
                gap = np.log(surveyed(path[year, 0], path[year, 1], seen.p)) - seen.log_estimate
                terms = {0: 1.0, seen.offset: 1.0, -1: gap}
                for (i, one), (j, other) in product(terms.items(), repeat=2):
                    form[i, j] += one * (other / seen.variance)
            rows[year] = row = form[0].copy()
            if year:
                # Average over this year's shock, and then step back through the model.
                form -= row[:, np.newaxis] * (row * (self.s**2 / (1 + self.s**2 * row[0])))
                before = path[year - 1]
                expected = self._step(before, year - 1).sum(axis=0)
                nudged = self._step(before * np.exp(_NUDGE), year - 1).sum(axis=0)
                lasting = np.log(nudged / expected) / _NUDGE
                drift = np.log(expected / path[year].sum(axis=0))
                for side in (form, form.swapaxes(0, 1)):
                    side[-1] += drift * side[0]
                    side[0] *= lasting
        return rows, form

    def _offsets(self, form: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Draw the offsets one by one, and return them followed by a 1, with their log density."""
        count, form = len(noise), form[1:, 1:].copy()
        for index, precision in enumerate(self.offset_precision):  # Gaussian elimination
            form[index, index] += precision
            row = form[index, index + 1 :]
            form[index + 1 :, index + 1 :] -= row[:, np.newaxis] * row / form[index, index]
        offsets, log_density = np.ones((count + 1, self.K.size)), np.zeros(self.K.size)
        for index in reversed(range(count)):
            precision, pull = form[index, index], form[index, index + 1 :] * offsets[index + 1 :]
            offsets[index] = noise[index] / np.sqrt(precision) - pull.sum(axis=0) / precision
            log_density += (np.log(precision) - noise[index] ** 2) / 2
        return offsets, log_density

    def _follow(self, path: Floats, noise: Floats) -> tuple[Floats, Floats, Floats]:
        """Return a new path, its shocks, and their log ratio of prior to proposal.

        Without noise it is the likeliest path of the model linearised about the old `path`.
        """
        rows, form = self._look_ahead(path)
        offsets, log_density = self._offsets(form, noise[self.length :])
        new, shocks = path.copy(), np.empty((self.length, self.K.size))
        log_ratio = -log_density
        for year in range(self.length):
            expected, row = self._step(new[year], year), rows[year + 1]
            departure = np.log(expected.sum(axis=0) / path[year + 1].sum(axis=0))
            variance = 1 / (1 + self.s**2 * row[0])
            pull = row[0] * departure + (row[1:] * offsets).sum(axis=0)
            e = np.sqrt(variance) * noise[year] - self.s * variance * pull  # in units of s
            log_ratio += (noise[year] ** 2 - e**2 + np.log(variance)) / 2
            shocks[year] = np.exp(self.s * e)
            new[year + 1] = expected * shocks[year]
        return new, shocks, log_ratio + self._log_density_given(new, offsets)

    def _log_density_given(self, path: Floats, offsets: Floats) -> Floats:
        """The offsets only serve the proposal. Their density given the path cancels them."""
        precision = np.outer([1.0, *self.offset_precision], np.ones(self.K.size))
        total = np.zeros_like(precision)
        for year, sightings in self.sightings.items():
            for seen in sightings:
                gap = seen.log_estimate - np.log(surveyed(path[year, 0], path[year, 1], seen.p))
                precision[seen.offset] += 1 / seen.variance
                total[seen.offset] += gap / seen.variance
        squares = precision[1:] * (offsets[:-1] - total[1:] / precision[1:]) ** 2
        return np.asarray((np.log(precision[1:]) - squares).sum(axis=0) / 2)

    def redraw(self, sexes: Floats, streams: Years) -> Floats:
        """Replace the shocks among the surveys, and return the log ratio of prior to proposal."""
        path = [sexes]
        for year in range(self.length):
            path.append(self._step(path[-1], year))
        noise = runs.standard_normals(~streams, self.length + len(self.offset_precision))
        likeliest = self._follow(np.array(path), 0 * noise)[0]
        _, shocks, log_ratio = self._follow(likeliest, noise)
        self.moves.factors[self.span] = shocks * self.survival
        return log_ratio
