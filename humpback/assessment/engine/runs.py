"""Run a stock's model at points of the unit cube, and compare the runs with its data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from humpback.arrays import Floats, Values, Years
from humpback.assessment.engine.backwards import (
    EXTINCT,
    SOLVED,
    Dynamics,
    run_forwards,
    solve_for_capacity,
)
from humpback.assessment.engine.sobol import PILOT_DRAWS, sobol
from humpback.assessment.likelihood import Comparison
from humpback.assessment.stock_model import StockModel
from humpback.assessment.unknowns import ABUNDANCE
from humpback.errors import HumpbackError
from humpback.models.pella_tomlinson import msy_level, msy_rate, shape_for_msy_level
from humpback.models.two_sex import TwoSex

BELOW_FLOOR = 3  # one more outcome, after those of the search for K


class NothingFeasibleError(HumpbackError):
    """Every draw from the prior died out or broke the floor."""


@dataclass(frozen=True)
class Runs:
    """The model's runs for a set of points. Only those with `outcome` SOLVED have values."""

    model: StockModel
    outcome: Floats
    values: dict[str, Floats]  # every parameter, with K and the lowest population
    years: Years  # those that `paths` holds
    paths: Floats  # sex, year, run
    log_ratio: Values = 0.0  # of prior to proposal, for whatever was not drawn from its prior

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.asarray(self.outcome == SOLVED)

    @property
    def quantities(self) -> dict[str, Floats]:
        """What a result reports, in order."""
        model, values = self.model, self.values
        r, K, z = values["r"], values["K"], values["z"]
        abundance = self.paths[:, np.searchsorted(self.years, model.year)].sum(axis=0)
        level = msy_level(z)
        capacity = K * model.capacity(model.year, values)
        values = values | {"msy_level": level}
        return {
            "r": r,
            "K": K,
            **({} if model.priors["p"].fixed else {"p": values["p"]}),
            "minimum": values["minimum"],
            "abundance": abundance,
            "depletion": abundance / K,
            "MSY": msy_rate(r, z) * level * capacity,
            "MSYL": level * capacity,
            **{name: values[name] for name in (ABUNDANCE, *model.asked_for, *model.unknowns)},
        }

    def compare(self) -> Iterator[Comparison]:
        """Yield each series of observations beside its predictions."""
        return self.model.data.compare(self.years, self.paths, self.values)

    def residuals(self) -> Floats:
        """Return a row for each observation, and with extra CV one more: the price of that CV."""
        series = list(self.compare())
        rows = [one.residual for one in series]
        if self.model.inflated:
            price = 2 * (self.model.data.log_constant - sum(one.log_constant for one in series))
            rows.append(np.sqrt(np.maximum(price, 0))[np.newaxis])
        return np.concatenate(rows)

    def deviance(self) -> Floats:
        """Return the sum of squared residuals, less twice `log_ratio`; infinity if infeasible."""
        deviance = np.full(self.outcome.size, np.inf)
        deviance[self.feasible] = (self.residuals() ** 2).sum(axis=0) - 2 * self.log_ratio
        return deviance


def parameters(model: StockModel, points: Floats) -> dict[str, Floats]:
    """Return the value of every parameter at each point."""
    quantiles = dict(zip(model.unknowns, points.T, strict=True))
    values = {
        name: prior.quantile(quantiles.get(name, points[:, 0]))
        for name, prior in model.priors.items()
    }
    if "z" not in values:
        values["z"] = shape_for_msy_level(values["msy_level"])
    return values


def standard_normals(streams: Years, count: int) -> Floats:
    """Return the first `count` numbers of each draw's own random stream, by SplitMix64.

    A draw's shocks can then be made again from one integer, and need not be stored.
    """
    steps = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = steps[:, np.newaxis] + streams.astype(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return np.asarray(ndtri(((bits >> np.uint64(12)) + 0.5) / 2.0**52))


def new_streams(rng: np.random.Generator, count: int) -> Years:
    return rng.integers(2**63, size=count)


def dynamics(model: StockModel, values: dict[str, Floats], streams: Years | None) -> Dynamics:
    """Return what moves each draw's stock, with any shocks drawn from their prior."""
    r, components = values["r"], model.history.components
    years, sea = model.years, model.sea
    start = model.timeline.start - int(years[0])
    factors = capacities = np.empty((0, r.size))
    if model.variable:
        assert streams is not None
        shocks = values["process_error"] * standard_normals(streams, years.size - 1 - start)
        factors = np.exp(np.vstack([np.zeros((start, r.size)), shocks]) if start else shocks)
    if sea.die_off:
        survival = model.survival(years[:-1], values)
        factors = factors * survival if model.variable else survival
    if sea.capacity_change:
        capacities = model.capacity(years, values)
    resting = start
    if not model.variable and "start_depletion" not in values:
        changes = [first - int(years[0]) for first, _ in sea.periods.values()]
        resting = min([int(components.any(axis=(0, 1)).argmax()), *changes])
    sexes = model.two_sex or TwoSex()
    return Dynamics(
        r=r,
        z=values["z"],
        start_depletion=values.get("start_depletion", np.ones(r.size)),
        amounts=model.history.amounts(values),
        components=components,
        factors=factors,
        capacities=capacities,
        resting=resting,
        end=model.timeline.end - int(years[0]),
        as_printed=sexes.as_printed,
        deaths=sexes.deaths,
    )


def paths_of(
    moves: Dynamics, K: Floats, indices: Years, stop: int, rows: int = 2
) -> tuple[Floats, Floats]:
    """Return the paths in the years at `indices`, and the lowest population up to `stop`."""
    slots = np.full(stop + 1, -1)
    slots[indices] = np.arange(indices.size)
    paths, lowest = np.empty((rows, indices.size, K.size)), np.empty(K.size)
    run_forwards(moves, K, stop, slots, paths, lowest)
    return paths, lowest


def needed_years(model: StockModel) -> Years:
    """The years in which a draw is compared with something, is reported, or ends."""
    return np.union1d(model.data.years, [model.year, model.prior_year, model.years[-1]])


def survivors(
    model: StockModel,
    outcome: Floats,
    values: dict[str, Floats],
    years: Years,
    paths: Floats,
    log_ratio: Floats | None = None,
) -> Runs:
    """Return the runs, without those that died out or broke the floor."""
    outcome[(outcome == SOLVED) & ~(values["minimum"] > 0)] = EXTINCT
    outcome[(outcome == SOLVED) & (values["minimum"] < model.floor)] = BELOW_FLOOR
    kept = slice(None) if (outcome == SOLVED).all() else outcome == SOLVED
    values = {name: column[kept] for name, column in values.items()}
    ratio = 0.0 if log_ratio is None else log_ratio[kept]
    return Runs(model, outcome, values, years, paths[..., kept], ratio)


def run(
    model: StockModel, points: Floats, streams: Years | None = None, guess: Floats | None = None
) -> Runs:
    """Solve for K at each point of the unit cube, starting from `guess` if there is one."""
    values = parameters(model, points)
    moves = dynamics(model, values, streams)
    prior_year = model.prior_year - int(model.years[0])
    K, outcome = solve_for_capacity(moves, values[ABUNDANCE], prior_year, guess)
    years = needed_years(model)
    paths, lowest = paths_of(moves, K, years - model.years[0], model.years.size - 1)
    return survivors(model, outcome, values | {"K": K, "minimum": lowest}, years, paths)


def rerun(model: StockModel, points: Floats, streams: Years | None, K: Floats) -> Runs:
    """Run feasible points again with the K that `run` found, and keep every year."""
    values, years = parameters(model, points), model.years
    paths, lowest = paths_of(dynamics(model, values, streams), K, years - years[0], years.size - 1)
    return all_feasible(model, values | {"K": K, "minimum": lowest}, paths)


def all_feasible(model: StockModel, values: dict[str, Floats], paths: Floats) -> Runs:
    return Runs(model, np.full(paths.shape[-1], float(SOLVED)), values, model.years, paths)


def prior_runs(model: StockModel, count: int, batch: int) -> Iterator[Runs]:
    """Yield the runs of `count` draws from the prior, a batch at a time."""
    rng = np.random.default_rng(model.seed)
    for points in sobol(len(model.unknowns), count, batch, rng):
        yield run(model, points, new_streams(rng, len(points)))


def feasible_points(
    model: StockModel,
    run_at: Callable[[Floats], Runs],
    rng: np.random.Generator,
    *,
    most: int = 64 * PILOT_DRAWS,
    batch: int = PILOT_DRAWS,
) -> tuple[Floats, Floats]:
    """Return feasible draws from the prior, and their deviances. Search until some turn up."""
    points, deviances = [], []
    cause = "survives the catches: check them, or raise the abundance prior"
    for tried in sobol(len(model.unknowns), most, batch, rng):
        runs = run_at(tried)
        points.append(tried[runs.feasible])
        deviances.append(runs.deviance()[runs.feasible])
        if (runs.outcome == BELOW_FLOOR).any():
            cause = f"stays above the floor of {model.floor:,.10g} whales: lower the floor"
        if sum(map(len, points)) >= 50:
            break
    if not sum(map(len, points)):
        raise NothingFeasibleError(f"found no trajectory within the priors that {cause}")
    return np.concatenate(points), np.concatenate(deviances)
