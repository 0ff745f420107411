"""Measured vital rates, and the steady growth that they imply."""

import pandas as pd

from humpback.errors import HumpbackError, checked
from humpback.models.uncertain_growth import draw_growth
from humpback.observations import NORMAL_95
from humpback.paths import DATA

_VALUES = ["lower", "estimate", "upper"]
# What a study measured, and the argument of `steady_growth_rate` that it gives.
_QUANTITIES = {
    "survival": "survival",
    "calf mortality": "calf_survival",
    "calving interval": "pregnancy",
    "calving rate": "pregnancy",
    "pregnancy rate": "pregnancy",
    "age at first calving": "first_parturition",
}


def measured_vital_rates(*, further: bool = False) -> pd.DataFrame:
    """Return published estimates of humpback whales' vital rates, one to a row.

    Parameters
    ----------
    further
        Add the survival measured off British Columbia, West Greenland, Bermuda and Ecuador.

    Returns
    -------
    pandas.DataFrame
        ``quantity`` names an argument of `steady_growth_rate`: a calving interval is inverted
        to give ``pregnancy``. ``lower`` and ``upper`` are the published 95% interval if
        ``published_interval`` is true; otherwise ``note`` says how we came by them. ``weight`` is
        1 for a study, shared among its estimates from the same whales, and 0 for an estimate that
        is not used. ``population``, ``place`` and ``source`` say whose it is.
    """
    files = ["vital_rates.csv", "further_vital_rates.csv"] if further else ["vital_rates.csv"]
    parts = [pd.read_csv(DATA / file) for file in files]
    table = pd.concat(parts, ignore_index=True).fillna({"note": ""})
    table["published_interval"] = table["se"].isna()
    table["lower"] = table["lower"].fillna(table["estimate"] - NORMAL_95 * table["se"])
    table["upper"] = table["upper"].fillna(table["estimate"] + NORMAL_95 * table["se"])
    # Both conversions turn an interval round.
    turned = table[_VALUES[::-1]].to_numpy()
    for measure, values in (("calf mortality", 1 - turned), ("calving interval", 1 / turned)):
        rows = (table["measure"] == measure).to_numpy()
        table.loc[rows, _VALUES] = values[rows]
    table.insert(0, "quantity", table["measure"].map(_QUANTITIES))
    return table.drop(columns=["measure", "se"])


def measured_growth(
    population: str | None = None,
    *,
    estimates: pd.DataFrame | None = None,
    regular_calving: bool = False,
    draws: int = 100_000,
    seed: int = 1,
) -> pd.DataFrame:
    """Draw life histories from the measured vital rates, and solve each for its steady growth.

    A draw picks one estimate of each vital rate, independently and in proportion to its weight,
    and then a value from that estimate's error. So the spread holds the differences among studies
    as well as their errors. Half of the calves are female, and none survives better than its
    mother.

    Parameters
    ----------
    population
        Use this population's own estimates, and borrow from all the others only a vital rate that
        it lacks. By default every population is pooled.
    estimates
        A table to use in place of `measured_vital_rates`, with its columns ``quantity``,
        ``population``, ``estimate``, ``lower``, ``upper`` and ``weight``.
    regular_calving
        As in `steady_growth_rate`. True suits an age at first calving that was measured.
    draws, seed
        How many life histories to draw, and the seed of the random numbers.

    Returns
    -------
    pandas.DataFrame
        One row a draw: ``survival``, ``calf_survival``, ``pregnancy`` and ``first_parturition``;
        the instantaneous ``rate``; and the same as a ``yearly`` increase (0.1 for 10%), which is
        the scale of an assessment's r.
    """
    table = measured_vital_rates() if estimates is None else estimates
    if missing := sorted({"quantity", "population", "weight", *_VALUES} - set(table)):
        raise HumpbackError(f"the estimates have no column {missing[0]!r}")
    table = table[checked("an estimate's weight", table["weight"], at_least=0) > 0]
    quantities = list(dict.fromkeys(_QUANTITIES.values()))
    if unknown := [name for name in table["quantity"] if name not in quantities]:
        raise HumpbackError(f"the vital rates are {', '.join(quantities)}, not {unknown[0]!r}")
    if population is not None and population not in set(table["population"]):
        names = ", ".join(map(repr, table["population"].unique()))
        raise HumpbackError(f"the measured populations are {names}, not {population!r}")
    chosen = {}
    for quantity in quantities:
        rows = table[table["quantity"] == quantity]
        own = rows[rows["population"] == population]
        chosen[quantity] = rows if own.empty else own
    drawn = draw_growth(**chosen, regular_calving=regular_calving, draws=draws, seed=seed)
    return drawn.drop(columns="female_fraction")
