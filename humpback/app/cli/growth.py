"""`humpback growth`: the steady growth rate of a set of vital rates, and its error."""

import math
from pathlib import Path
from typing import Any

import click

from humpback.app.cli.output import emit, json_option
from humpback.app.cli.reading import Command, flag
from humpback.app.tables.messages import note

_VITAL_RATES = {
    "survival": "Yearly survival from age 1.",
    "pregnancy": "Calves a year per mature female.",
    "first_parturition": "Age at first calving.",
    "calf_survival": "First-year survival.  [default: as --survival]",
    "female_fraction": "Share of calves that are female.  [default: 0.5]",
}
_REQUIRED = ("survival", "pregnancy", "first_parturition")


def _vital_rate_flags(command: Command) -> Command:
    for name, meaning in reversed(_VITAL_RATES.items()):
        own = flag("", name)
        for add in (
            click.option(
                f"{own}-ci", type=(float, float), metavar="LOW HIGH", help="Or its 95% interval."
            ),
            click.option(f"{own}-se", type=float, help="Its standard error."),
            click.option(own, type=float, help=meaning),
        ):
            command = add(command)
    return command


@click.command()
@click.argument("file", required=False, type=click.Path(path_type=Path, readable=False))
@_vital_rate_flags
@click.option(
    "--regular-calving",
    is_flag=True,
    help="A first calf at that age, and then one every 1/pregnancy years.",
)
@click.option("--elasticities", is_flag=True, help="Give them even if no rate has an error.")
@click.option("--population", metavar="NAME", help="Use only this population's rows of FILE.")
@click.option("--skip-row", type=int, multiple=True, metavar="N", help="Leave out a row of FILE.")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet.")
@click.option("--draws", default=100_000, show_default=True, help="Draws from the errors.")
@click.option("--seed", default=1, show_default=True, help="Seed of those draws.")
@json_option
def growth(
    file: Path | None, regular_calving: bool, elasticities: bool, as_json: bool, **arguments: Any
) -> None:
    """The steady growth rate that a set of vital rates allows.

    Give the rates as flags, or in FILE: a table with the columns quantity, estimate, and se or
    lower and upper. A flag replaces the table's estimates of that rate. With a table or errors,
    the result has an interval and elasticities.
    """
    given = _from_table(file, arguments) | _from_flags(arguments)
    for name in _REQUIRED:
        if name not in given:
            lacking = f" {file} gives no estimate of it." if file else ""
            raise click.UsageError(f"Missing option '{flag('', name)}'.{lacking}")
    if elasticities or not all(isinstance(value, float) for value in given.values()):
        from humpback.app.cli.growth_output import describe

        payload, details = describe(given, regular_calving, arguments["draws"], arguments["seed"])
    else:
        from humpback.models.steady import steady_growth_rate

        rate = float(steady_growth_rate(**given, regular_calving=regular_calving))
        payload, details = {"rate": rate}, []
    rate = payload["rate"]
    text = f"Steady growth rate: {rate:z.4f} (instantaneous), or {math.expm1(rate):z.2%} a year"
    emit(as_json, payload, "\n".join([text, *details]))


def _from_table(file: Path | None, arguments: dict[str, Any]) -> dict[str, Any]:
    reading = {name: arguments[name] for name in ("population", "skip_row", "sheet")}
    if file is None:
        if needless := [name for name, value in reading.items() if value]:
            raise click.UsageError(f"{flag('', needless[0])} needs a FILE.")
        return {}
    from humpback.app.growth.vital_rates import read_vital_rates

    estimates = read_vital_rates(file, **reading)
    for name in estimates:
        if arguments[name] is not None:
            note(f"{flag('', name)} replaces the table's estimates of it.")
    return estimates


def _from_flags(arguments: dict[str, Any]) -> dict[str, Any]:
    """Each vital rate that was given, in a form that `draw_growth` takes."""
    given: dict[str, Any] = {}
    for name in _VITAL_RATES:
        value, se, interval = (arguments[name + ending] for ending in ("", "_se", "_ci"))
        own = flag("", name)
        if value is None and (se, interval) != (None, None):
            raise click.UsageError(f"{own}-se and {own}-ci need {own}.")
        if se is not None and interval is not None:
            raise click.UsageError(f"Give {own}-se or {own}-ci, not both.")
        if any(map(math.isnan, interval or [se or 0])):
            raise click.UsageError(f"The error of {own} must be a number, not NaN.")
        if se is not None:
            given[name] = {"estimate": value, "se": se}
        elif interval is not None:
            given[name] = {"estimate": value, "lower": interval[0], "upper": interval[1]}
        elif value is not None:
            given[name] = value
    return given
