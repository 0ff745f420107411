"""`humpback transient`."""

import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from humpback.app.cli.output import emit, json_option, period_of
from humpback.app.cli.reading import Command, flags, take_flags
from humpback.app.tables.messages import note
from humpback.app.tables.options import BY_NAME, CATCH_COLUMNS, TABLE
from humpback.paths import DATA

_JOURNAL_PERIODS = ((1968, 1972), (1968, 1977), (1982, 1994))
# The fit has no error, so it takes a multiplier but not the multiplier's SD.
_READING = (*CATCH_COLUMNS, BY_NAME["high_column"], BY_NAME["multiplier"], *TABLE)
_BIOLOGY = {
    "pregnancy-max": "Pregnancy rate at zero density.",
    "pregnancy-min": "Pregnancy rate at K.",
    "first-parturition-min": "Age at first calving at zero density.",
    "first-parturition-max": "Age at first calving at K.",
    "mortality-min": "Mortality from age 1 at zero density.",
    "mortality-max": "Mortality from age 1 at K.",
    "density-exponent": "The exponent mu of N/K.",
    "senescence": "Extra mortality of old whales.",
    "senescence-start": "Age at which it starts to set in.",
    "senescence-end": "Age at which it is complete.",
    "capacity-ratio": "Final carrying capacity over the first.",
    "capacity-start": "Year in which the capacity starts to change.",
    "capacity-end": "Year in which it stops.",
}


def _biology_flags(command: Command) -> Command:
    for name, text in reversed(_BIOLOGY.items()):
        command = click.option(f"--{name}", type=float, help=text)(command)
    return command


def _target(text: str) -> tuple[int, float]:
    if not (parts := re.fullmatch(r"\s*(\d+)\s*=([^,]+)", text)):
        raise ValueError(f"{text!r} is not YEAR=WHALES, such as 1999=10032")
    return int(parts[1]), float(parts[2])


@click.command()
@click.option("--variant", default="1", show_default=True, help="The journal's variant: 1 to 7bii.")
@click.option(
    "--catches",
    "catch_file",
    type=click.Path(path_type=Path),
    help="A table of catches.  [default: stock D, with the columns fringe and core]",
)
@click.option("--target", type=_target, metavar="YEAR=WHALES", help="Abundance to pass through.")
@click.option(
    "--period",
    "periods",
    type=period_of,
    multiple=True,
    metavar="FIRST-LAST",
    help="Years to give a rate for. Repeatable.  [default: the journal's three]",
)
@click.option("--first-capture", type=int, help="The youngest age caught.")
@click.option(
    "--female-share",
    default=0.5,
    show_default=True,
    metavar="F",
    help="Share of the catch that is female, from 0 to 1.",
)
@click.option(
    "--by-sex",
    is_flag=True,
    help="Use the table's males and females; --female-share then covers only the unsexed.",
)
@_biology_flags
@click.option(
    "--calf-survival", type=float, help="First-year survival, in place of --pregnancy-min."
)
@click.option("--as-printed", is_flag=True, help="Use the misprinted equation A3.")
@flags("catches", _READING)
@json_option
def transient(
    variant: str,
    catch_file: Path | None,
    target: tuple[int, float] | None,
    periods: tuple[tuple[int, int], ...],
    female_share: float,
    by_sex: bool,
    calf_survival: float | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """Fit the age-structured model, and give its growth rates.

    Whatever is not given takes the journal's setting for the variant.
    """
    from humpback.app.tables.catches import read_catches
    from humpback.app.tables.receipt import receipts
    from humpback.datasets.stock_d import stock_d_catches
    from humpback.fitting.transient import fit_transient, fit_variant
    from humpback.models.variants import VARIANTS

    reading = take_flags("catches", _READING, arguments)
    if catch_file is None:
        reading = {"column": ["fringe"]} | reading
    with receipts() as read:
        catches = read_catches(catch_file or DATA / "stock_d_catches.csv", **reading)
    for receipt in read:
        click.echo(receipt.text if catch_file else f"Stock D: {receipt.summary}", err=True)
    if catches.females is not None and not by_sex:
        note("the table's males and females are not used. To use them, add --by-sex")

    # The journal's age at first capture depends on which of its two series it was fitting.
    core = [column.lower() for column in reading.get("column", [])] == ["core"]
    model = fit_variant(variant, stock_d_catches("core" if core else "fringe")).model
    changes = {f.name: arguments[f.name] for f in fields(model) if arguments[f.name] is not None}
    model = replace(model, **changes)
    if calf_survival is not None:
        if "pregnancy_min" in changes:
            raise click.UsageError("give --calf-survival or --pregnancy-min: each sets the other")
        model = model.with_calf_survival(calf_survival)
    periods = periods or tuple(p for p in _JOURNAL_PERIODS if p[0] >= catches.years[0])
    fit = fit_transient(
        model,
        catches,
        target or VARIANTS[variant].target,
        last_year=max((last for _, last in periods), default=None),
        female_share=female_share,
        by_sex=by_sex,
    )

    rates = {f"{first}-{last}": fit.rate(first, last) for first, last in periods}
    lowest = fit.abundance.argmin()
    lines = {
        "Age at first capture": f"{model.first_capture}",
        "Carrying capacity K": f"{fit.K:,.0f}",
        "Lowest population": f"{fit.minimum:,.0f} in {fit.years[lowest]}",
        "Calf mortality M0": f"{model.m0:.3f}",
        "Steady maximum rate": f"{model.maximum_rate:z.3f}",
    }
    for period, rate in rates.items():
        lines[f"Rate {period}"] = f"{rate:z.3f}"
    if catches.high is not None or catches.multiplier != 1:
        lines["Whales killed"] = f"{catches.killed.sum():,.0f}"
    if calf_survival is not None:
        lines["Pregnancy at K"] = f"{model.pregnancy_min:.3f}"
    if by_sex or female_share != 0.5:
        lines["Females at the lowest"] = f"{fit.female_share.iloc[lowest]:.1%}"
    result = {
        "K": fit.K,
        "m0": model.m0,
        "minimum": fit.minimum,
        "maximum_rate": model.maximum_rate,
        "rates": rates,
    }
    if catch_file:
        result["receipts"] = [receipt.data for receipt in read]
    emit(as_json, result, "\n".join(f"{label:<22}{value}" for label, value in lines.items()))
