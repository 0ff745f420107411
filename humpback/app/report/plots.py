"""The figures of an assessment. Each function returns a new figure, in the book's style."""

import textwrap
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from humpback.app.report.drawing import WIDTH, Panel, styled, survey_series
from humpback.app.report.labels import drawable, last_fitted_year, quantity_labels
from humpback.app.stock.comparison import FitComparison
from humpback.arrays import Floats
from humpback.assessment.assessment import Assessment
from humpback.book.bounds import BOUNDS_IN_USE
from humpback.book.plotted import attach
from humpback.book.style import COLOURS
from humpback.errors import HumpbackError


@styled
def plot_trajectory(result: Assessment) -> Figure:
    """Plot abundance in every year, with the surveys, above the recorded catch."""
    fig, axes = plt.subplots(2, figsize=(WIDTH, 5), sharex=True, height_ratios=[5, 2])
    top, bottom = map(Panel, axes)
    path, last = result.trajectory, last_fitted_year(result)
    years = path["year"].to_numpy()
    top.history("Model", path, last)
    if not np.allclose(path["surveyed_median"], path["median"]):
        seen = path["surveyed_median"][years <= last]
        top.line("Seen by surveys", years[years <= last], seen, ls="--", color=COLOURS[0])
    top.sea(result, years)
    top.surveys(result, intervals=False)
    top.label(xlabel="")
    fig.legend(*top.ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)

    def in_each_year(end: str) -> Floats:
        frames = (series.to_frame().set_index("year") for series in result.catches)
        columns = (frame.get(end, frame["total"]) for frame in frames)
        return np.asarray(sum(column.reindex(years, fill_value=0) for column in columns))

    low, high = in_each_year("total"), in_each_year("high")
    edges = np.append(years, years[-1] + 1) - 0.5
    if (high > low).any():
        bottom.ax.stairs(high, edges, fill=True, color="0.75", label="High series")
        bottom.ax.legend()
        bottom.keep("Catch, high series", years, high)
    bottom.ax.stairs(low, edges, fill=True, color="0.3")
    bottom.keep("Catch", years, low)
    bottom.label("Catch (whales)")
    attach(fig, pd.concat(top.drawn + bottom.drawn))
    return fig


@styled
def plot_fit(result: Assessment) -> Figure:
    """Plot the model through the surveys and their 95% intervals, above the residuals."""
    path, residuals = result.trajectory, result.residuals
    fig, (ax, bottom) = plt.subplots(2, figsize=(WIDTH, 5), sharex=True, height_ratios=[5, 2.4])
    last = min(residuals["year"].max() + 3, last_fitted_year(result))
    recent = path[path["year"].between(residuals["year"].min() - 3, last)]
    top = Panel(ax)
    top.band("Model", recent, "surveyed_")
    top.die_off(result, recent["year"].to_numpy())
    top.surveys(result, intervals=True)
    top.label("Whales that a survey can see", xlabel="")
    for rows, looks in survey_series(result):
        bottom.plot(rows["year"], rows["residual"], **looks | {"label": None})
    for kind, marker in (("trend", "x"), ("sex ratio", "+")):
        if len(rows := residuals[residuals["kind"] == kind]):
            bottom.plot(rows["year"], rows["residual"], marker + "k", label=kind.capitalize())
    for level in (-2, 0, 2):
        bottom.axhline(level, color="grey", lw=0.7, ls=":" if level else "-", zorder=0)
    bottom.set(xlabel="Year", ylabel="Residual (SDs)")
    titles = {"series": "Series", "year": "Year", "residual": "Residual (SDs)"}
    attach(fig, pd.concat([*top.drawn, residuals[list(titles)].rename(columns=titles)]))
    fig.legend(loc="outside upper center", ncols=3)
    return fig


@styled
def plot_priors(result: Assessment) -> Figure:
    """Plot the prior and the posterior of each main quantity."""
    draws, prior, labels = result.draws, result.prior_draws, quantity_labels(result)
    wanted = ["r", "K", "minimum", "depletion", "p", "process_error", "start_depletion", "z"]
    wanted += ["capacity_change", "die_off"]
    extra = dict.fromkeys(result.extra_cv_rows.values())
    quantities = [name for name in (*wanted, *extra) if name in draws][:12]
    if len(quantities) % 2:  # the panels go in pairs
        quantities.append("abundance")
    fig, axes = plt.subplots(len(quantities) // 2, 2, figsize=(WIDTH, 0.4 + len(quantities)))
    titles = drawable([labels[name] for name in quantities], "Panel", 40)
    histograms = {}
    for ax, name, title in zip(axes.flat, quantities, titles, strict=True):
        edges = _edges(result, name)
        looks = {"fill": True, "alpha": 0.6, "color": COLOURS[0], "label": "Posterior"}
        bins = pd.DataFrame({"From": edges[:-1], "To": edges[1:]})
        bins["Posterior density"] = _density(ax, draws[name], draws["weight"], edges, **looks)
        if len(prior):
            looks = {"color": "black", "label": "Prior"}
            bins["Prior density"] = _density(ax, prior[name], np.ones(len(prior)), edges, **looks)
        histograms[labels[name]] = bins
        ax.set(xlabel=title, ylabel="Density", yticks=[])
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.xaxis.set_major_formatter("{x:,.10g}")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    attach(fig, pd.concat(histograms, names=["Quantity"]).reset_index(level=0))
    return fig


@styled
def plot_bounds(result: Assessment, wide: Assessment | None = None) -> Figure:
    """Plot the posterior of r against the published bounds on a humpback population's growth.

    `wide` is a second fit to show, with a wider prior on r.
    """
    fig, ax = plt.subplots(figsize=(WIDTH, 3.6))
    fits: list[tuple[Assessment, dict[str, Any]]] = [
        (result, {"fill": True, "alpha": 0.6, "label": "This fit"})
    ]
    if wide:
        fits.append((wide, {"color": COLOURS[1], "lw": 1.5, "label": "Wider prior"}))
    step = max(0.01, *(fit.draws["r"].max() for fit, _ in fits)) / 50
    for fit, looks in fits:
        lowest, highest = fit.draws["r"].min(), fit.draws["r"].max()
        highest = max(highest, lowest + step)  # a fixed r shows as one bar
        edges = np.linspace(lowest, highest, 1 + round((highest - lowest) / step))
        _density(ax, fit.draws["r"], fit.draws["weight"], edges, **looks)
    for bound, dashes in zip(BOUNDS_IN_USE, ("--", "-.", ":"), strict=True):
        ax.axvline(bound.yearly, color="black", lw=1, ls=dashes, label=bound.label)
    ax.set(xlabel=quantity_labels(result)["r"], ylabel="Posterior density")
    fig.legend(loc="outside upper center", ncols=2)
    return fig


@styled
def plot_projection(
    result: Assessment,
    catch: ArrayLike = 0.0,
    *,
    years: int | None = None,
    female_share: float = 0.5,
) -> Figure:
    """Plot the recent past and the future. The arguments are those of `Assessment.project`."""
    future = result.project(catch, years=years, female_share=female_share)
    fig, ax = plt.subplots(figsize=(WIDTH, 3.4))
    path, last = result.trajectory, last_fitted_year(result)
    recent = path[path["year"] > last - max(len(future), 30)]
    panel = Panel(ax)
    panel.history("Fitted", recent, last)
    panel.sea(result, np.union1d(recent["year"], future["year"]))
    panel.future(future, catch)
    if np.any(catch):
        spared = result.project(0, years=len(future) - 1)
        panel.line("No catch", spared["year"], spared["median"], color="black", ls=":")
    panel.label()
    attach(fig, pd.concat(panel.drawn))
    fig.legend(loc="outside upper center", ncols=3)
    return fig


@styled
def plot_average(
    scenarios: FitComparison,
    catch: ArrayLike = 0.0,
    *,
    years: int | None = None,
    female_share: float = 0.5,
) -> Figure:
    """Plot the history and future of each weighted average of `assess_scenarios`.

    The other arguments are those of `Assessment.project`.
    """
    if not (count := len(scenarios.averages)):
        raise HumpbackError("no two of these fits share their observations, so none is averaged")
    fig, axes = plt.subplots(count, figsize=(WIDTH, 0.6 + 2.9 * count), squeeze=False)
    data = {}
    for ax, (name, average) in zip(axes.flat, scenarios.averages.items(), strict=True):
        members = scenarios.weights.index[scenarios.weights["average"] == name]
        last = min(last_fitted_year(scenarios.results[member]) for member in members)
        panel, base = Panel(ax), scenarios.results[scenarios.base].trajectory
        panel.history("Weighted average", average.trajectory, last)
        panel.future(average.project(catch, years=years, female_share=female_share), catch)
        panel.line("Base", base["year"], base["median"], color="black", ls=":")
        panel.label()
        data[name] = pd.concat(panel.drawn)
        if count > 1:
            ax.set_title(name)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    attach(fig, pd.concat(data, names=["Average"]).reset_index(level=0))
    return fig


@styled
def plot_comparison(comparison: FitComparison) -> Figure:
    """Plot r, K and depletion in each fit of `assess_scenarios` or `assess_sensitivity`.

    Each has its median and 95% interval. The shaded band is the base's interval.
    """
    summary, names = comparison.summary, list(comparison.summary.index.unique("fit"))
    labels = drawable(names, "Row", 26, lines=3)
    row_height = 0.12 + 0.16 * max(len(label.splitlines()) for label in labels)
    fig, axes = plt.subplots(1, 3, figsize=(WIDTH, 0.8 + row_height * len(names)), sharey=True)
    depletion = quantity_labels(comparison.results[comparison.base])["depletion"]
    titles = {"r": "r (per year)", "K": "K (whales)", "depletion": textwrap.fill(depletion, 19)}
    for ax, (quantity, title) in zip(axes, titles.items(), strict=True):
        for position, name in enumerate(names):
            median, lower, upper = summary.xs((name, quantity)).to_numpy()
            fitted = name in comparison.results
            colour = "black" if name == comparison.base else COLOURS[0 if fitted else 1]
            ax.plot([lower, upper], [position] * 2, color=colour, lw=1.5)
            ax.plot(median, position, "o" if fitted else "D", color=colour, ms=5)
            if name == comparison.base:
                ax.axvspan(lower, upper, color="0.92", lw=0, zorder=0)
        ax.use_sticky_edges = False
        ax.set_xlabel(title)
        ax.tick_params(axis="y", length=0)
        ax.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 4, 5, 10]))
        ax.xaxis.set_major_formatter("{x:,.10g}")
    if axes[1].get_xlim()[1] > 100_000:  # such long numbers would run into each other
        axes[1].xaxis.set_major_formatter(lambda whales, _: f"{whales / 1000:,.10g}")
        axes[1].set_xlabel("K (thousands)")
    axes[0].set_yticks(range(len(names)), labels)
    axes[0].set_ylim(len(names) - 0.5, -0.5)
    attach(fig, summary[summary.index.isin(titles, level="quantity")].reset_index())
    return fig


def _edges(result: Assessment, name: str) -> Floats:
    """Thirty bins that cover twice the posterior's interval, as far as any draw reaches."""
    _, lower, upper = result.summary.loc[name].to_numpy()
    if upper - lower <= 1e-4 * upper:  # the quantity is fixed
        margin = 0.01 * upper or 0.01
        return np.linspace(lower - margin, upper + margin, 31)
    margin, draws = (upper - lower) / 2, np.append(result.draws[name], result.prior_draws[name])
    return np.linspace(max(lower - margin, draws.min()), min(upper + margin, draws.max()), 31)


def _density(
    ax: Axes, values: ArrayLike, weights: ArrayLike, edges: Floats, **looks: Any
) -> Floats:
    """Draw and return a histogram as a density, in which draws beyond the edges still count."""
    weights = np.asarray(weights)
    share = np.histogram(np.asarray(values), edges, weights=weights)[0] / weights.sum()
    density: Floats = share / np.diff(edges)
    ax.stairs(density, edges, **looks)
    return density
