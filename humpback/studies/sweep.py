"""Fitting the age-structured model to one catch history for many random sets of parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from humpback.errors import HumpbackError, checked, checked_integer, checked_seed
from humpback.fitting.capacity import UnreachableTargetError
from humpback.fitting.transient import fit_transient
from humpback.models.age_structured import AgeStructuredModel, CalfMortalityError
from humpback.observations import Catches

# The model needs each pair in order, so a sweep draws the first of the pair and the gap.
_GAPS = {
    "first_parturition_delay": ("first_parturition_min", "first_parturition_max"),
    "mortality_rise": ("mortality_min", "mortality_max"),
    "senescence_span": ("senescence_start", "senescence_end"),
}


def sweep_transients(
    ranges: Mapping[str, tuple[float, float]],
    catches: Catches | Sequence[Catches],
    target: tuple[int, float],
    *,
    periods: Sequence[tuple[int, int]],
    size: int,
    seed: int | np.random.Generator,
) -> pd.DataFrame:
    """Draw life histories at random, and fit each to the catches with `fit_transient`.

    Parameters
    ----------
    ranges
        The lowest and highest value of each field of `AgeStructuredModel` to draw, uniformly and
        independently. ``first_capture`` is drawn in whole years. Three more names draw a gap
        between two fields: ``first_parturition_delay`` and ``mortality_rise``, from zero density
        to :math:`K`, and ``senescence_span``. Other fields keep their defaults.
    catches, target
        As for `fit_transient`. Given several catch histories, each draw picks one.
    periods
        The first and last year of each period whose growth rate is wanted.
    size, seed
        The number of draws, and their source. Adding draws leaves the earlier ones unchanged.

    Returns
    -------
    DataFrame
        A row for each draw: its values, ``catches`` (a position in `catches`) and ``outcome``.
        That is ``"fitted"``, ``"calves"`` after a `CalfMortalityError`, or ``"target"`` after an
        `UnreachableTargetError`. A fitted row also has the steady ``maximum``, and a rate for each
        period, under a name such as ``"1982-1994"``. Rates are instantaneous.
    """
    histories = [catches] if isinstance(catches, Catches) else list(catches)
    if not histories or not periods:
        raise HumpbackError("a sweep needs at least one catch history and one period")
    _check(ranges)
    if not isinstance(seed, np.random.Generator):
        seed = checked_seed(seed)
    rng = np.random.default_rng(seed)
    names = [f"{first}-{last}" for first, last in periods]
    last_year = max(last for _, last in periods)
    rows = []
    for _ in range(checked_integer("size", size, at_least=1, at_most=10_000_000)):
        row = {name: _draw(rng, name, *ends) for name, ends in ranges.items()}
        model = _model(row)
        row["catches"] = int(rng.integers(len(histories)))
        try:
            fit = fit_transient(model, histories[row["catches"]], target, last_year=last_year)
        except CalfMortalityError:
            row["outcome"] = "calves"
        except UnreachableTargetError:
            row["outcome"] = "target"
        else:
            row |= {"outcome": "fitted", "maximum": model.maximum_rate}
            row |= {name: fit.rate(*period) for name, period in zip(names, periods, strict=True)}
        rows.append(row)
    return pd.DataFrame(rows, columns=[*ranges, "catches", "outcome", "maximum", *names])


def _check(ranges: Mapping[str, tuple[float, float]]) -> None:
    known = [field.name for field in fields(AgeStructuredModel)] + list(_GAPS)
    for name, ends in ranges.items():
        if name not in known:
            raise HumpbackError(f"a sweep cannot draw {name!r}; choose from {', '.join(known)}")
        values = checked(f"the range of {name}", ends)
        if values.shape != (2,) or values[0] > values[1]:
            raise HumpbackError(f"the range of {name} must be (lowest, highest), not {ends}")
        if name in _GAPS and _GAPS[name][1] in ranges:
            raise HumpbackError(f"a sweep can draw {name} or {_GAPS[name][1]}, but not both")
        if name == "first_capture" and (values % 1).any():
            raise HumpbackError(f"the range of first_capture must be in whole years, not {ends}")


def _draw(rng: np.random.Generator, name: str, low: float, high: float) -> Any:
    if name == "first_capture":
        return int(rng.integers(int(low), int(high), endpoint=True))
    return low if low == high else rng.uniform(low, high)


def _model(drawn: Mapping[str, Any]) -> AgeStructuredModel:
    values = dict(drawn)
    for gap, (first, second) in _GAPS.items():
        if gap in values:
            values[second] = values.get(first, getattr(AgeStructuredModel, first)) + values.pop(gap)
    return AgeStructuredModel(**values)
