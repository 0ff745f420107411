"""The Kobe plot."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from humpback.app.report.drawing import WIDTH, styled
from humpback.assessment.assessment import Assessment, model_of
from humpback.book.plotted import attach
from humpback.book.style import COLOURS

_MOST_PRESSURE = 1_000  # a stock that cannot grow has no MSY, so any catch is infinitely more


@styled
def plot_kobe(result: Assessment) -> Figure:
    """Plot the stock's path against MSYL, and against the rate of catching that gives MSY.

    The path joins each year's medians, to the last year of the data. That has 95% intervals.
    """
    status = result.status[result.status["year"] <= model_of(result).timeline.latest]
    path = status.assign(**status.filter(like="pressure_").clip(upper=_MOST_PRESSURE))
    size, pressure, end = path["size_median"], path["pressure_median"], path.iloc[-1]
    fig, ax = plt.subplots(figsize=(WIDTH, 4.4))
    ax.set_yscale("symlog", linthresh=1, linscale=0.8)
    right = 1.1 * max(size.max(), end["size_upper"], 1.7)
    top = 2.5 * max(pressure.max(), end["pressure_upper"], 1.5)
    _quadrants(ax, right, top)
    ax.plot(size, pressure, "o-", color="0.25", lw=0.8, ms=2.5, label="Each year")
    first = f"{path['year'].iloc[0]}, the first year"
    ax.plot(size.iloc[0], pressure.iloc[0], "s", color="black", mfc="white", label=first)
    ax.errorbar(
        end["size_median"],
        end["pressure_median"],
        abs(end[["pressure_lower", "pressure_upper"]].to_numpy() - end["pressure_median"])[:, None],
        abs(end[["size_lower", "size_upper"]].to_numpy() - end["size_median"])[:, None],
        "D",
        color=COLOURS[0],
        mec="white",
        ms=8,
        lw=2,
        zorder=3,
        label=f"{end['year']:.0f}, with 95% intervals",
    )
    for row in path.loc[[*dict.fromkeys([pressure.idxmax(), size.idxmin()])]].itertuples():
        place = row.size_median, row.pressure_median
        ax.annotate(str(row.year), place, (4, 5), textcoords="offset points")
    ax.set_yticks([y for y in (0, 0.5, 1, 3, 10, 30, 100, 300, 1000) if y < top])
    ax.yaxis.set_major_formatter("{x:,.10g}")
    ax.set(xlim=(0, right), ylim=(-0.3, top))
    ax.set(xlabel="Abundance / MSYL", ylabel="Share killed / share killed at MSY")
    fig.legend(loc="outside upper center", ncols=3)
    attach(fig, status)
    return fig


def _quadrants(ax: Axes, right: float, top: float) -> None:
    """The four states, in their customary colours and in words."""
    for across, up, colour, words in (
        ("left", "top", COLOURS[1], "Depleted, catch too high"),
        ("right", "top", COLOURS[3], "Catch too high"),
        ("left", "bottom", "#F0E442", "Depleted"),
        ("right", "bottom", COLOURS[2], "Neither"),
    ):
        x, width, text_x = (0, 1, 0.01) if across == "left" else (1, right, 0.99)
        y, height, text_y = (-1, 2, 0.01) if up == "bottom" else (1, top, 0.99)
        ax.add_artist(Rectangle((x, y), width, height, color=colour, alpha=0.2, lw=0, zorder=0))
        ax.text(text_x, text_y, words, ha=across, va=up, transform=ax.transAxes, c="0.25", size=9)
