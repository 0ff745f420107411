"""`humpback assess`: its flags, each of which stands for something that a stock file can say."""

from pathlib import Path
from typing import Any

import click

from humpback.app.cli.assess_help import InGroups, help_reading
from humpback.app.cli.output import json_option
from humpback.app.cli.reading import Command, flags, take_flags
from humpback.app.stock import options as declared
from humpback.app.tables.options import Option

_FILE = click.Path(path_type=Path, readable=False)
_YEARS_AND_TWO = click.Tuple([int, int, float, float])
_BOUNDS = click.Tuple([str, float, float])

# These flags stand for keys that are nested in the stock file. The rest are its own options.
_DATA = (
    Option("catches", _FILE, "FILE", "Years and catches: a text table or a workbook."),
    Option("surveys", _FILE, "FILE", "Years, estimates and their CVs."),
    Option("sex_ratios", _FILE, "FILE", "Years, males and females."),
    Option(
        "trend",
        _YEARS_AND_TWO,
        "FIRST LAST RATE SE",
        "A published instantaneous rate of increase over these years.",
        many=True,
    ),
    Option(
        "trend_df", float, "N", "Give each trend Student's t error, with these degrees of freedom."
    ),
    Option(
        "add_catches",
        str,
        "'KEY=VALUE ...'",
        "One more catch series, in the stock file's keys, as 'column=low high_column=high "
        "multiplier=1.7'. Without file=..., it comes from the first series' table.",
        many=True,
    ),
    Option(
        "add_surveys",
        str,
        "'KEY=VALUE ...'",
        "One more table of surveys, in the same way.",
        many=True,
    ),
    Option(
        "period_multiplier",
        _YEARS_AND_TWO,
        "FIRST LAST M SD",
        "Whales killed for each one landed in these years, for the first catch series.",
        many=True,
    ),
)
_PRIORS = (
    Option("series_extra_cv", _BOUNDS, "SERIES LOW HIGH", "--extra-cv for one series.", many=True),
    Option("series_scale", _BOUNDS, "SERIES LOW HIGH", "--scale-prior for one series.", many=True),
    Option(
        "prior",
        click.Tuple([click.Choice(list(declared.PRIOR_ON)), str]),
        "ON 'FAMILY KEY=VALUE ...'",
        "A named prior, as r 'beta a=25 b=274 high=0.118', on one of: "
        f"{', '.join(declared.PRIOR_ON)}.",
        many=True,
    ),
)
_CHANGES = tuple(option._replace(holds=_YEARS_AND_TWO) for option in declared.CHANGES)
_GROUPS = {
    "data": _DATA,
    "model": declared.MODEL + _CHANGES + _PRIORS,
    "two_sex": declared.TWO_SEX,
    "future": declared.FUTURE,
    "results": declared.SAMPLING + declared.OUTPUT,
} | declared.READING


def _stock_flags(command: Command) -> Command:
    for group, options in reversed(_GROUPS.items()):
        command = flags(group, options)(command)
    return command


@click.command(cls=InGroups)
@click.argument("stock_file", required=False, type=_FILE)
@_stock_flags
@click.option("--check", is_flag=True, help="Show the data as they are read, and fit nothing.")
@json_option
@help_reading
def assess(stock_file: Path | None, check: bool, as_json: bool, **arguments: Any) -> None:
    """Estimate a stock's growth rate, original size and depletion.

    Give --catches and --surveys, or a STOCK_FILE such as `humpback init` writes. Flags override
    the stock file. If it lists scenarios, they are all fitted and compared.
    """
    given = {group: take_flags(group, options, arguments) for group, options in _GROUPS.items()}
    if stock_file is None and not {"catches", "surveys"} <= given["data"].keys():
        raise click.UsageError("Give --catches and --surveys, or a stock file.")
    from humpback.app.cli.assess_flags import flagged_stock
    from humpback.app.cli.assess_run import run

    run(flagged_stock(stock_file, given), check, as_json)
