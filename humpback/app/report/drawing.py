"""What the report's figures share: their style, and abundance and surveys over the years."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ParamSpec

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from humpback.app.report.labels import catch_range, drawable
from humpback.arrays import Years
from humpback.assessment.assessment import Assessment, model_of
from humpback.assessment.tables import INTERVAL
from humpback.book.style import COLOURS, book_style
from humpback.lognormal import log_sd
from humpback.observations import NORMAL_95

WIDTH = 6.8  # inches
_MOST_IN_LEGEND = 8

_Arguments = ParamSpec("_Arguments")


def styled(plot: Callable[_Arguments, Figure]) -> Callable[_Arguments, Figure]:
    """Make a figure look the same whatever the user's style is, even when it is saved later."""

    @wraps(plot)
    def in_style(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Figure:
        plt.close(plt.figure())  # start the backend here, or its settings would go with the style
        with book_style():
            fig = plot(*arguments, **options)
            for ax in fig.axes:  # ticks are otherwise made when the figure is drawn
                ax.tick_params(labelsize=plt.rcParams["font.size"])
                ax.xaxis.get_major_ticks()
                ax.yaxis.get_major_ticks()
            # savefig repaints the figure's own background in the user's colour.
            card = Rectangle((0, 0), 1, 1, color="white", zorder=-1, in_layout=False)
            fig.add_artist(card)
        return fig

    return in_style


class Panel:
    """Axes of whales against years. `drawn` keeps the numbers, for the figure's CSV."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.drawn: list[pd.DataFrame] = []

    def keep(self, series: ArrayLike, years: ArrayLike, *whales: ArrayLike) -> None:
        """Keep numbers of whales, and then the ends of any interval."""
        columns = zip(("Whales", "Whales, lower", "Whales, upper"), whales, strict=False)
        self.drawn.append(pd.DataFrame({"Series": series, "Year": years, **dict(columns)}))

    def line(self, name: str, years: ArrayLike, whales: ArrayLike, **looks: Any) -> None:
        self.ax.plot(years, whales, label=name, **looks)
        self.keep(name, years, whales)

    def band(self, name: str, path: pd.DataFrame, prefix: str = "", **looks: Any) -> None:
        median, lower, upper = (path[prefix + column] for column in INTERVAL)
        colour = looks.setdefault("color", COLOURS[0])
        self.ax.fill_between(path["year"], lower, upper, color=colour, alpha=0.2, lw=0)
        self.ax.plot(path["year"], median, label=name, **looks)
        self.keep(name, path["year"], median, lower, upper)

    def history(self, name: str, path: pd.DataFrame, last_fitted: int) -> None:
        """A trajectory, in which any years after the data are marked as a projection."""
        self.band(name, path[path["year"] <= last_fitted])
        if len(later := path[path["year"] >= last_fitted]) > 1:
            self.band("Projected, no catch", later, color="0.35", ls="--")

    def future(self, path: pd.DataFrame, catch: ArrayLike) -> None:
        self.band(f"Catch of {catch_range(catch)} a year", path, color=COLOURS[1], ls="--")

    def die_off(self, result: Assessment, years: Years) -> None:
        period = model_of(result).sea.die_off
        if period and period[0] < years[-1] and period[1] >= years[0]:
            # The whales that die in a year are missing from the start of the next.
            span = np.clip([period[0], period[1] + 1], years[0], years[-1])
            self.ax.axvspan(*span, color=COLOURS[4], alpha=0.3, lw=0, zorder=0, label="Die-off")

    def sea(self, result: Assessment, years: Years) -> None:
        """Shade the years of a die-off, and draw the median of a capacity that changes."""
        self.die_off(result, years)
        if (sea := model_of(result).sea).capacity_change:
            draws = result.resample(4_000)
            shares = sea.capacity(years, draws["capacity_change"].to_numpy())
            whales = np.median(shares * draws["K"].to_numpy(), axis=1)
            self.line("Capacity", years, whales, ls="-.", color="black", lw=1)

    def surveys(self, result: Assessment, *, intervals: bool) -> None:
        for rows, looks in survey_series(result):
            scales = rows.groupby("series")["scale"].first()
            own = result.surveys.select(np.isin(result.surveys.series, scales.index.to_list()))
            estimate = own.estimate / scales.reindex(own.series).to_numpy()
            factor = np.exp(NORMAL_95 * log_sd(own.cv))
            lower, upper = estimate / factor, estimate * factor
            # The bars of many series together would hide everything else.
            bars = [estimate - lower, upper - estimate] if intervals and len(scales) == 1 else None
            self.ax.errorbar(own.years, estimate, bars, lw=1, **looks)
            names = np.where(own.kind == "relative", own.series + " (scaled)", own.series)
            self.keep(names, own.years, estimate, lower, upper)

    def label(self, ylabel: str = "Abundance (whales)", xlabel: str = "Year") -> None:
        self.ax.set(xlabel=xlabel, ylabel=ylabel)
        self.ax.set_ylim(0, max(1, 1.03 * self.ax.get_ylim()[1]))
        self.ax.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        self.ax.yaxis.set_major_formatter("{x:,.10g}")


def survey_series(result: Assessment) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """The residuals of each series, and how to draw them. If there are many, most go together."""
    surveyed = result.residuals[result.residuals["kind"].isin(["absolute", "relative"])]
    names = list(surveyed["series"].unique())
    labels = dict(zip(names, drawable(names, "Series", 22), strict=True))
    if len(names) > _MOST_IN_LEGEND:  # an absolute series matters most, since it sets the scale
        by_kind = surveyed.sort_values("kind", kind="stable")["series"].unique()
        names, others = list(by_kind[: _MOST_IN_LEGEND - 1]), by_kind[_MOST_IN_LEGEND - 1 :]
        faint = {"color": "0.7", "marker": ".", "ms": 3, "ls": "none", "zorder": 0.5}
        label = f"{len(others):,} other series"
        yield surveyed[surveyed["series"].isin(others)], faint | {"label": label}
    for position, name in enumerate(names):
        rows = surveyed[surveyed["series"] == name]
        looks = {
            "color": COLOURS[1 + position % 6],
            "marker": "osD^v"[position % 5],
            "ms": 4,
            "ls": "none",
            "label": labels[name],
        }
        if rows["kind"].iloc[0] == "relative":
            looks |= {"mfc": "white", "label": f"{labels[name]} (scaled)"}
        yield rows, looks
