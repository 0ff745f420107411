"""For `humpback trend`: whether births could give a trend, and what they would have to be."""

import math
from typing import Any

import click

from humpback.app.cli.output import aligned, wrapped
from humpback.app.tables.messages import listed
from humpback.errors import checked
from humpback.fitting.trend import TrendFit
from humpback.models.steady import newborn_share, required_vital_rate, steady_growth_rate

_RATES = ("survival", "calf_survival", "first_parturition")
# Assumed, in rising order. The first is near the middle of `measured_vital_rates`, and the last is
# what Brandão, Butterworth & Brown (2000) needed for 0.126, the IWC's original bound.
_CASES: dict[str, tuple[float, ...]] = {
    "middling": (0.96, 0.82, 9),
    "favourable": (0.98, 0.9, 6),
    "extreme": (0.99, 0.99, 5),
}


def births_needed(
    fit: TrendFit,
    *,
    survival: float | None,
    first_parturition: float | None,
    calf_survival: float | None,
    pregnancy_max: float,
    regular_calving: bool,
) -> tuple[dict[str, Any], str]:
    """The answer as JSON and as text, for the user's vital rates or else for the assumed ones."""
    checked("--pregnancy-max", pregnancy_max, above=0, at_most=1)
    cases = _CASES
    if survival is not None and first_parturition is not None:
        calves = survival if calf_survival is None else calf_survival
        cases = {"your": (survival, calves, first_parturition)}
    elif (survival, first_parturition, calf_survival) != (None, None, None):
        raise click.UsageError("Your own vital rates need both --survival and --first-parturition.")
    rows = [_needs(fit, name, cases[name], pregnancy_max, regular_calving) for name in cases]
    verdict, reason = _verdict(fit, rows, pregnancy_max)
    payload = {
        "verdict": verdict,
        "reason": reason,
        "pregnancy_max": pregnancy_max,
        "regular_calving": regular_calving,
        "cases": rows,
    }
    whose = "assumed humpback" if cases is _CASES else "your"
    heading = f"What births would have to be, in a closed stock with {whose} vital rates:"
    table = [
        ["", "", "Calf", "First", "Calves a year for", "Newborns in"],
        ["Rates", "Survival", "survival", "calving", "each mature female", "the stock"],
        *map(_cells, rows),
    ]
    answer = wrapped(f"Could births give it? {reason}")
    return payload, f"{answer}\n\n{heading}\n{aligned(table)}"


def _needs(
    fit: TrendFit, name: str, case: tuple[float, ...], pregnancy_max: float, regular: bool
) -> dict[str, Any]:
    rates: dict[str, Any] = dict(zip(_RATES, case, strict=True))

    def births(rate: float) -> tuple[float | None, float | None]:
        if rate >= 1:
            return None, None
        if rate <= max(-1, math.log(rates["survival"])):  # deaths alone cannot give such a fall
            return 0.0, 0.0
        pregnancy = required_vital_rate(rate, **rates, regular_calving=regular)
        share = newborn_share(rate, rates["survival"], calf_survival=rates["calf_survival"])
        return float(pregnancy), float(share)

    pregnancies, shares = zip(*map(births, (fit.rate, *fit.cautious_interval)), strict=True)
    greatest = float(steady_growth_rate(pregnancy=pregnancy_max, **rates, regular_calving=regular))
    return {
        "name": name,
        **rates,
        "greatest_rate": greatest,
        "pregnancy": pregnancies[0],
        "pregnancy_interval": pregnancies[1:],
        "newborn_share": shares[0],
        "newborn_share_interval": shares[1:],
    }


def _verdict(fit: TrendFit, rows: list[dict[str, Any]], pregnancy_max: float) -> tuple[str, str]:
    """The answer in a word or so, and in full."""
    if rows[0]["pregnancy"] == 0:
        return "not with these rates", (
            "A fall this fast takes more than a lack of calves. Survival would have to be below "
            f"{math.exp(fit.rate):.3f}, or whales must be caught, leaving or going unseen."
        )
    lower, upper = fit.cautious_interval
    enough = [row["name"] for row in rows if row["greatest_rate"] >= fit.rate]
    in_reach = [row["name"] for row in rows if row["greatest_rate"] >= lower]
    gives = (f"{row['name']} rates give {math.expm1(row['greatest_rate']):z.1%}" for row in rows)
    reason = f"At {pregnancy_max:g} calves a year for each mature female, {listed(gives)} a year."
    if enough:
        perhaps = f", and perhaps with {in_reach[0]} ones" if in_reach != enough else ""
        top = " The top of the interval is higher." if upper > rows[-1]["greatest_rate"] else ""
        return "yes", f"Yes, with {enough[0]} vital rates{perhaps}. {reason}{top}"
    if in_reach:
        return "perhaps", (
            f"Perhaps. {reason} The trend is higher, but its interval includes what "
            f"{in_reach[0]} rates give."
        )
    return "not with these rates", (
        f"Not with these vital rates. {reason} The whole interval is higher. Calving may be more "
        "frequent; or look for immigration, a change in the surveys, or an excess of mothers."
    )


def _cells(row: dict[str, Any]) -> list[str]:
    def calves(value: float | None) -> str:
        return "over 1" if value is None or value > 1 else f"{value:.2f}"

    def percent(value: float | None) -> str:
        return "most" if value is None else f"{value:.0%}"

    needed = "{} ({} to {})".format(*map(calves, [row["pregnancy"], *row["pregnancy_interval"]]))
    shares = map(percent, [row["newborn_share"], *row["newborn_share_interval"]])
    return [
        row["name"].capitalize(),
        *(f"{row[name]:g}" for name in _RATES),
        needed,
        "{} ({} to {})".format(*shares),
    ]
