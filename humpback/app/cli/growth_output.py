"""For `humpback growth`: the rate with its interval and elasticities, as JSON and as text."""

import math
from typing import Any

import numpy as np
import pandas as pd

from humpback.app.cli.output import aligned, warn, wrapped
from humpback.errors import HumpbackError, checked_integer
from humpback.models.steady import steady_growth_rate, steady_sensitivities
from humpback.models.uncertain_growth import CheckedEstimates, checked_estimates, draw_growth

_LABELS = {
    "survival": "Survival",
    "calf_survival": "Calf survival",
    "pregnancy": "Calves a year",
    "first_parturition": "Age at first calving",
    "female_fraction": "Female fraction",
}


def describe(
    given: dict[str, Any], regular_calving: bool, draws: int, seed: int
) -> tuple[dict[str, Any], list[str]]:
    """`given` holds vital rates as `draw_growth` takes them. The lines go below the rate."""
    tables = {name: checked_estimates(name, estimates) for name, estimates in given.items()}
    point = {"female_fraction": 0.5} | {name: _mean(table) for name, table in tables.items()}
    point.setdefault("calf_survival", point["survival"])
    rate = float(steady_growth_rate(**point, regular_calving=regular_calving))
    slopes = steady_sensitivities(**point, regular_calving=regular_calving)
    elasticities = {name: float(slopes[name]) * point[name] for name in _LABELS}
    payload: dict[str, Any] = {
        "rate": rate,
        "yearly": math.expm1(rate),
        "vital_rates": point,
        "elasticities": elasticities,
        "regular_calving": regular_calving,
        "warnings": [],
    }
    lines = []
    uncertain = [name for name, table in tables.items() if table.lower.min() < table.upper.max()]
    errors = dict.fromkeys(_LABELS, "taken as exact")
    if uncertain:
        if point["calf_survival"] > point["survival"]:
            raise HumpbackError(
                f"calf survival ({point['calf_survival']:g}) is above survival "
                f"({point['survival']:g}), but no calf is drawn to survive better than its mother"
            )
        draws = checked_integer("--draws", draws, at_least=1000, at_most=10_000_000)
        drawn = draw_growth(**given, regular_calving=regular_calving, draws=draws, seed=seed)
        lower, median, upper = drawn["rate"].quantile([0.025, 0.5, 0.975]).tolist()
        payload |= {
            "median": median,
            "interval": [lower, upper],
            "yearly_interval": np.expm1([lower, upper]).tolist(),
            "draws": draws,
            "seed": seed,
            "warnings": _warnings(tables, uncertain, drawn),
        }
        middle, low, high = (f"{yearly:z.1%}" for yearly in np.expm1([median, lower, upper]))
        lines = [
            f"With the errors: {middle} a year (median; 95% interval {low} to {high})",
            f"Instantaneous: {median:z.3f} ({lower:z.3f} to {upper:z.3f})",
        ]
        errors |= {name: _spread(tables[name], drawn[name]) for name in uncertain}
    if "calf_survival" not in given:
        errors["calf_survival"] = "same as survival"
    warn(payload["warnings"])
    rows = [["Vital rate", "Value", "95% interval", "Elasticity"]] + [
        [label, f"{point[name]:.4g}", errors[name], f"{elasticities[name]: .3f}"]
        for name, label in _LABELS.items()
    ]
    key = (
        "An elasticity is the percentage change in the yearly multiplier when that rate alone "
        "rises by 1%, which is about the points of growth gained."
    )
    if any(len(table.estimate) > 1 for table in tables.values()):
        key += " A value from several estimates is their weighted mean, and a draw picks one."
    if uncertain:
        key += " The errors are taken as independent."
    return payload, [*lines, "", aligned(rows), "", wrapped(key)]


def _mean(table: CheckedEstimates) -> float:
    return float(table.estimate @ (table.weight / table.weight.sum()))


def _spread(table: CheckedEstimates, drawn: pd.Series) -> str:
    if len(table.estimate) == 1:
        return f"{table.lower.item():.3g} to {table.upper.item():.3g}"
    lower, upper = drawn.quantile([0.025, 0.975])
    return f"{lower:.3g} to {upper:.3g} ({len(table.estimate)} estimates)"


def _warnings(
    tables: dict[str, CheckedEstimates], uncertain: list[str], drawn: pd.DataFrame
) -> list[str]:
    found = []
    exact = [name for name in tables if name not in {*uncertain, "female_fraction"}]
    if exact:
        names = ", ".join(_LABELS[name].lower() for name in exact)
        found.append(f"The interval leaves out any error in: {names}.")
    capped = (drawn["calf_survival"] == drawn["survival"]).mean()
    if "calf_survival" not in tables:
        found.append(
            "Calves are taken to survive as well as adults, which probably overstates growth. "
            "Give --calf-survival."
        )
    elif capped > 0.1:
        found.append(f"In {capped:.0%} of the draws, calf survival is held down to the adults'.")
    return found
