"""`humpback trend`: how fast a series of counts grew, and whether births could do that."""

import io
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from humpback.app.cli.output import emit, json_option, period_of, warn, wrapped
from humpback.app.cli.reading import flags, take_flags
from humpback.app.folders import write_whole
from humpback.app.tables.options import FILES
from humpback.errors import HumpbackError

if TYPE_CHECKING:
    from humpback.fitting.trend import TrendFit

_PLOT_FORMATS = (".png", ".svg", ".pdf")


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("--period", type=period_of, metavar="FIRST-LAST", help="Use only these years.")
@click.option("--weighted", is_flag=True, help="Weight the estimates by their CVs.")
@click.option(
    "--plot",
    type=click.Path(path_type=Path, dir_okay=False),
    help="Draw the fit in this .png, .svg or .pdf file.",
)
@click.option("--survival", type=float, help="Your stock's yearly survival from age 1.")
@click.option("--first-parturition", type=float, help="Your stock's age at first calving.")
@click.option("--calf-survival", type=float, help="First-year survival.  [default: as --survival]")
@click.option(
    "--pregnancy-max",
    default=0.5,
    show_default=True,
    help="The most calves a year that mature females are taken to keep up.",
)
@click.option("--regular-calving", is_flag=True, help="As in `humpback growth`.")
@json_option
@flags("surveys", FILES["surveys"])
def trend(
    file: Path,
    period: tuple[int, int] | None,
    weighted: bool,
    plot: Path | None,
    as_json: bool,
    **arguments: Any,
) -> None:
    """How fast counts grew, and whether births could do that.

    FILE is a text table or a workbook of years and counts or estimates, with or without CVs.
    """
    if plot and plot.suffix.lower() not in _PLOT_FORMATS:
        raise click.UsageError(f"--plot takes a file that ends in {', '.join(_PLOT_FORMATS)}.")
    from humpback.app.cli.births import births_needed
    from humpback.app.growth.counts import read_counts
    from humpback.app.tables.receipt import receipts
    from humpback.fitting.trend import fit_trend

    with receipts() as read:
        counts = read_counts(file, **take_flags("surveys", FILES["surveys"], arguments))
    click.echo("\n".join(receipt.text for receipt in read), err=True)
    fit = fit_trend(counts, period=period, weighted=weighted)
    if abs(fit.rate) >= 1 or fit.cautious_interval[1] > 100:
        raise HumpbackError(
            f"{file}: the estimates change too wildly for a stock of whales (a slope of "
            f"{fit.rate:.3g} in ln N, with an SE of {fit.se:.3g}). Check their years and units."
        )
    births, births_text = births_needed(fit, **arguments)
    if plot:
        _save_plot(fit, plot)
    warnings = [*_unused_effort(read[0].data["left_out"]["columns"]), *fit.warnings]
    warn(warnings)
    payload = {
        "rate": fit.rate,
        "se": fit.se,
        "df": fit.df,
        "interval": fit.interval,
        "yearly": fit.yearly[0],
        "yearly_interval": fit.yearly[1:],
        "se_from_cvs": fit.se_from_cvs,
        "cautious_interval": fit.cautious_interval,
        "estimates": len(fit.surveys),
        "first_year": int(fit.surveys["year"].min()),
        "last_year": int(fit.surveys["year"].max()),
        "weighted": weighted,
        "births": births,
        "warnings": warnings,
        "receipts": [receipt.data for receipt in read],
        "plot": plot and str(plot),
    }
    figure = f"The plot is in {plot}" if plot else "For a plot, add --plot trend.png"
    emit(as_json, payload, "\n\n".join([_finding(fit, weighted), births_text, figure]))


def _unused_effort(columns: list[str]) -> list[str]:
    from humpback.app.tables.cells import words
    from humpback.app.tables.vocabulary import EFFORT

    return [
        f'The counts are not divided by "{name}". If effort changed and they do not allow for it, '
        "the trend is partly that of effort."
        for name in columns
        if words(name) & (EFFORT | {"days"})
    ]


def _finding(fit: "TrendFit", weighted: bool) -> str:
    from humpback.fitting.trend import fit_trend

    years, cvs = fit.surveys["year"], fit.surveys["cv"]
    lines = [f"Trend over {years.min()}-{years.max()}: {_with_interval(fit)}"]
    if fit.cautious_interval != fit.interval:
        lines.append("From the scatter alone: {:z.1%} to {:z.1%}".format(*fit.yearly[1:]))
    if not weighted and cvs.notna().all() and cvs.nunique() > 1:
        lines.append(f"With --weighted: {_with_interval(fit_trend(fit.surveys, weighted=True))}")
    lower, upper = fit.cautious_interval
    lines.append(f"Instantaneous rate: {fit.rate:z.4f} ({lower:z.4f} to {upper:z.4f})")
    weights = "estimates weighted by their CVs" if weighted else "equally weighted estimates"
    method = (
        f"This is the slope of ln N through {len(years)} {weights}. Their scatter gives it an SE "
        f"of {fit.se:.4f} (Student's t, {fit.df} df). It is the stock's own growth only if the "
        "surveys saw a constant share of the stock."
    )
    return "\n".join([*lines, wrapped(method)])


def _with_interval(fit: "TrendFit") -> str:
    lower, upper = map(math.expm1, fit.cautious_interval)
    source = "" if fit.cautious_interval == fit.interval else ", from the stated CVs"
    return f"{fit.yearly[0]:z.1%} a year (95% interval {lower:z.1%} to {upper:z.1%}{source})"


def _save_plot(fit: "TrendFit", path: Path) -> None:
    import matplotlib as mpl

    mpl.use("agg")
    from humpback.app.growth.trend_plot import plot_trend

    drawn = io.BytesIO()
    plot_trend(fit).savefig(drawn, format=path.suffix[1:].lower(), dpi=200)
    write_whole(path, drawn.getvalue())
