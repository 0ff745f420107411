"""The numbers in a Matplotlib figure, read back as a table that is headed by its axes' labels."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import (
    FillBetweenPolyCollection,
    LineCollection,
    PathCollection,
    QuadMesh,
)
from matplotlib.container import BarContainer, Container, ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import Polygon, Rectangle, StepPatch
from matplotlib.ticker import FixedLocator
from numpy.typing import ArrayLike

from humpback.arrays import Floats
from humpback.book.sentences import one_line

_attached: WeakKeyDictionary[Figure, pd.DataFrame] = WeakKeyDictionary()

# A mark's numbers, by "x" or "y" and what they are of it, such as "y lower".
_Numbers = dict[str, Any]


class _Mark(NamedTuple):
    label: str
    kind: str
    numbers: _Numbers


def attach(fig: Figure, data: pd.DataFrame) -> None:
    """Give a figure its data, for a function that draws it and leaves another to show it."""
    _attached[fig] = data


def plotted(fig: Figure) -> pd.DataFrame:
    """A row for each point of each series. A band or a bar has its ends in further columns."""
    if fig in _attached:
        return _attached[fig]
    panels = [ax for ax in fig.axes if ax.get_visible() and ax.get_label() != "<colorbar>"]
    frames = []
    for position, ax in enumerate(panels, 1):
        title = ax.get_title("left") or ax.get_title() or f"Panel {position}"
        panel = {"Panel": one_line(title)} if len(panels) > 1 else {}
        ticks = {"x": _tick_names(ax.xaxis), "y": _tick_names(ax.yaxis)}
        headings = {s: _axis_label(fig, ax, s) or ("Name" if ticks[s] else s) for s in "xy"}
        if headings["x"] == headings["y"]:
            headings = {side: f"{heading} ({side})" for side, heading in headings.items()}
        for series, numbers in _named(list(_marks(ax))):
            columns = _columns(numbers, headings, ticks)
            frames.append(pd.DataFrame(panel | {"Series": series} | columns))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["Series"])


def as_floats(values: ArrayLike) -> Floats:
    """With NaN for whatever Matplotlib has masked."""
    return np.atleast_1d(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))


def _named(marks: list[_Mark]) -> Iterator[tuple[str, _Numbers]]:
    """Each mark's numbers with its label, or else with its kind, numbered if there are more."""
    unlabelled = Counter(mark.kind for mark in marks if not mark.label)
    seen: Counter[str] = Counter()
    for label, kind, numbers in marks:
        if label or unlabelled[kind] == 1:
            yield label or kind, numbers
        else:
            seen[kind] += 1
            yield f"{kind} {seen[kind]}", numbers


def _label(artist: Artist | Container) -> str:
    label = str(artist.get_label() or "")
    is_matplotlibs = label.startswith(("_child", "_container", "_nolegend"))
    return "" if is_matplotlibs else one_line(label.removeprefix("_"))


def _columns(
    numbers: _Numbers, headings: dict[str, str], ticks: dict[str, dict[float, str]]
) -> dict[str, Any]:
    columns: dict[str, Any] = {}
    for key, values in numbers.items():
        side, _, end = key.partition(" ")
        heading, names = headings.get(side, side), ticks.get(side)
        if not names:
            columns[f"{heading}, {end}" if end else heading] = as_floats(values)
        elif not end:
            distances = np.abs(as_floats(values)[:, None] - list(names))
            columns[heading] = np.array(list(names.values()))[distances.argmin(axis=1)]
    return columns or {headings["x"]: []}


def _axis_label(fig: Figure, ax: Axes, side: str) -> str:
    """It may stand on a panel that shares the axis, on the whole figure, or on just one panel."""
    if side == "x":
        labels = {panel: panel.get_xlabel() for panel in fig.axes}
        shared, overall = ax.get_shared_x_axes(), fig.get_supxlabel()
    else:
        labels = {panel: panel.get_ylabel() for panel in fig.axes}
        shared, overall = ax.get_shared_y_axes(), fig.get_supylabel()
    found = [labels[ax], *(labels[panel] for panel in labels if shared.joined(ax, panel)), overall]
    if len(given := set(labels.values()) - {""}) == 1:
        found += given
    return one_line(next(filter(None, found), ""))


def _tick_names(axis: Axis) -> dict[float, str]:
    """The name at each place, if the axis lists things and does not measure."""
    if not (isinstance(axis.get_major_locator(), FixedLocator) or axis.have_units()):
        return {}
    places = list(axis.get_majorticklocs())
    names = list(map(str, axis.get_major_formatter().format_ticks(places)))
    if not any(character.isalpha() for name in names if "$" not in name for character in name):
        return {}
    return dict(zip(places, map(one_line, names), strict=True))


def _marks(ax: Axes) -> Iterator[_Mark]:
    grouped: set[Artist] = set()
    for container in ax.containers:
        grouped.update(container.get_children())
        if isinstance(container, ErrorbarContainer):
            yield _Mark(_label(container), "Points", _error_bars(container))
        elif isinstance(container, BarContainer) and container.patches:
            # A histogram keeps its label on its first bar.
            label = _label(container.patches[0]) or _label(container)
            yield _Mark(label, "Bars", _bars(container))
    drawn = {*ax.lines, *ax.collections, *ax.patches, *ax.images} - grouped
    for artist in ax.get_children():
        if artist in drawn and artist.get_visible():
            for kind, numbers in _numbers(artist, ax):
                yield _Mark(_label(artist), kind, numbers)


def _numbers(artist: Any, ax: Axes) -> Iterator[tuple[str, _Numbers]]:
    # A rule or a span crosses the panel, so only one of its coordinates is data.
    has_x, has_y = artist.get_transform().contains_branch_seperately(ax.transData)
    if isinstance(artist, Line2D) and not isinstance(artist, AxLine):
        x, y = np.asarray(artist.get_xydata()).T
        if has_x and has_y:
            yield "Points" if artist.get_linestyle() == "None" else "Line", {"x": x, "y": y}
        elif has_x or has_y:
            yield "Reference line", {"x": x[:1]} if has_x else {"y": y[:1]}
    elif isinstance(artist, Rectangle) and has_x != has_y:
        box = artist.get_bbox()
        side, ends = ("x", box.intervalx) if has_x else ("y", box.intervaly)
        yield "Shaded span", {f"{side} lower": ends[0], f"{side} upper": ends[1]}
    elif isinstance(artist, StepPatch):
        heights, edges, _ = artist.get_data()
        yield "Bars", {"x lower": edges[:-1], "x upper": edges[1:], "y": heights}
    elif isinstance(artist, Polygon):
        yield "Outline", _points(artist.get_xy())
    elif isinstance(artist, FillBetweenPolyCollection) and artist.get_paths():
        yield "Band", _band(artist)
    elif isinstance(artist, PathCollection):
        yield "Points", _points(artist.get_offsets())
    elif isinstance(artist, LineCollection):
        yield from (("Line", _points(segment)) for segment in artist.get_segments())
    elif isinstance(artist, ContourSet):
        for level, path in zip(artist.levels, artist.get_paths(), strict=False):
            yield f"Contour at {level:.4g}", _points(path.vertices)
    elif isinstance(artist, QuadMesh | AxesImage):
        yield "Cells", _cells(artist)


def _points(vertices: Any) -> _Numbers:
    return {"x": vertices[:, 0], "y": vertices[:, 1]}


def _band(band: Any) -> _Numbers:
    along, across = ("x", "y") if band.t_direction == "x" else ("y", "x")
    # Each outline runs out along one edge and back along the other.
    outline = pd.concat(pd.DataFrame(_points(path.vertices)) for path in band.get_paths())
    ends = outline.groupby(along)[across].agg(["min", "max"])
    return {along: ends.index, f"{across} lower": ends["min"], f"{across} upper": ends["max"]}


def _error_bars(container: ErrorbarContainer) -> _Numbers:
    line, _, bars = container.lines
    numbers = _points(line.get_xydata()) if line else {}
    has_bars = {"x": container.has_xerr, "y": container.has_yerr}
    for side, collection in zip(filter(has_bars.get, "xy"), bars, strict=True):
        ends = np.array([path.vertices for path in collection.get_paths()]).reshape(-1, 2, 2)
        lower, upper = _points(ends[:, 0]), _points(ends[:, 1])
        other = "y" if side == "x" else "x"
        numbers.setdefault(other, lower[other])
        numbers |= {f"{side} lower": lower[side], f"{side} upper": upper[side]}
    return numbers


def _bars(container: BarContainer) -> _Numbers:
    along, across = ("y", "x") if container.orientation == "horizontal" else ("x", "y")
    centres = _points(np.array([bar.get_center() for bar in container.patches]))
    return {along: centres[along], across: container.datavalues}


def _cells(grid: Any) -> _Numbers:
    values = np.ma.asarray(grid.get_array())
    if isinstance(grid, QuadMesh):
        corners = np.asarray(grid.get_coordinates())
        is_at_corners = corners.shape[:2] == values.shape[:2]
        centres = corners if is_at_corners else (corners[:-1, :-1] + corners[1:, 1:]) / 2
        numbers = _points(centres.reshape(-1, 2))
    else:
        rows, columns = np.indices(values.shape[:2])
        numbers = {"Row": rows.ravel(), "Column": columns.ravel()}
    return numbers | ({"Value": values.ravel()} if values.ndim == 2 else {})
