"""Figures that nbval can compare."""

import base64
import hashlib
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Protocol

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.text import Annotation, Text
from numpy.typing import ArrayLike

from humpback.book.downloads import csv_text, packed
from humpback.book.plotted import as_floats, plotted
from humpback.book.results import caption_html, label, show
from humpback.book.sizes import CSS_PIXELS_PER_INCH, DOTS_PER_INCH
from humpback.book.style import use_book_style

use_book_style()  # a chapter draws its figures before it hands them over


class _Chart(Protocol):
    def to_json(self, *, indent: int | None) -> str: ...


def figure(
    fig: Figure,
    name: str,
    caption: str,
    alt: str,
    *,
    interactive: _Chart | None = None,
    data: pd.DataFrame | None = None,
    redraws: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Show and close a figure, numbered, which the prose can link to as ``#fig-<name>``.

    Parameters
    ----------
    fig
        The Matplotlib figure.
    name, caption, alt
        A name that is unique in the book, the caption, and a description for screen readers.
    interactive
        An Altair chart that the book shows on screen, keeping `fig` for print.
    data
        The numbers to offer as CSV. By default they are read from the figure, and named by the
        labels of its axes and series. A label that begins with "_" stays out of the legend.
    redraws
        The published figures that this stands for, such as ``{"cooke2007": ["Figure 8"]}``.
    """
    description = {
        "kind": "figure",
        "name": name,
        "label": label("figure", name),
        "caption": caption,
        "alt": alt,
        "width": round(fig.get_figwidth() * CSS_PIXELS_PER_INCH),
        "fingerprint": _fingerprint(fig),
        "chart": interactive.to_json(indent=None) if interactive else None,
    }
    if redraws:
        description["redraws"] = dict(redraws)
    png, svg = _pictures(fig)
    files = {"svg": svg}
    # A reader's own figure may hold marks that cannot be read back. It is shown, without a CSV.
    with suppress(TypeError, ValueError, AttributeError, LookupError):
        files["csv"] = csv_text(plotted(fig) if data is None else data)
    plt.close(fig)
    # A link lands above the picture. JupyterLab looks for the second attribute.
    anchor = f'<span id="fig-{name}" data-jupyter-id="fig-{name}"></span>'
    show({"kind": "anchor"}, {"text/html": anchor})
    show(
        description,
        {"text/plain": f"<Figure {name}>", "image/png": base64.b64encode(png).decode()},
        {"image/png": {"width": description["width"], "alt": alt}} | packed(**files),
    )
    show({"kind": "caption"}, {"text/html": f"<p>{caption_html(description)}</p>"})


def _pictures(fig: Figure) -> tuple[bytes, str]:
    """The figure as PNG and as SVG, which have the same bytes on every run."""
    png, svg = io.BytesIO(), io.StringIO()
    fig.savefig(png, format="png", dpi=DOTS_PER_INCH, metadata={"Software": None})
    with mpl.rc_context({"svg.hashsalt": "humpback", "figure.constrained_layout.use": False}):
        fig.set_layout_engine(None)  # the layout is done, and costs more than the drawing
        fig.savefig(svg, format="svg", metadata={"Creator": None, "Date": None})
    return png.getvalue(), svg.getvalue()


def _fingerprint(fig: Figure) -> str:
    """A digest of what is plotted. nbval skips images, since pixels differ between machines."""
    digest = hashlib.sha256()
    for item in _contents(fig):
        digest.update(item.encode() if isinstance(item, str) else _coarse(item))
    return digest.hexdigest()[:16]


def _coarse(values: ArrayLike) -> bytes:
    """Five significant digits of each column, so that rounding error leaves the digest alone."""
    numbers = as_floats(values)
    finite = np.isfinite(numbers)
    numbers = np.where(finite, numbers, 0.0)
    # The odd offsets keep round numbers away from the edges of the bins.
    size = np.abs(numbers).max(axis=0, initial=1e-6)
    unit = 10.0 ** (np.floor(np.log10(size) + 0.0123) - 4)
    return bytes(np.floor(numbers / unit + 0.3183).astype("<i8").tobytes() + finite.tobytes())


def _contents(artist: Artist) -> Iterator[str | ArrayLike]:
    """The data and words in an artist, without anything that depends on fonts or layout."""
    if not artist.get_visible():
        return
    if isinstance(artist, Figure | Axes):
        if isinstance(artist, Axes):
            for axis in (artist.xaxis, artist.yaxis):
                yield from (axis.get_label_text(), axis.get_scale(), axis.get_view_interval())
                yield from axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
        for child in artist.get_children():
            yield from _contents(child)
    elif isinstance(artist, Legend):
        yield from (text.get_text() for text in artist.get_texts())
    elif isinstance(artist, Text):
        yield artist.get_text()
        if isinstance(artist, Annotation):
            yield artist.xy
    elif isinstance(artist, Line2D):
        yield from (artist.get_xydata(), mpl.colors.to_hex(artist.get_color()))
    elif isinstance(artist, Collection | AxesImage):
        if (coloured := artist.get_array()) is not None:
            yield np.ma.ravel(coloured)
        if isinstance(artist, Collection):
            yield artist.get_offsets()
            yield from (path.vertices for path in artist.get_paths())
    elif isinstance(artist, Patch) and not isinstance(artist, FancyArrowPatch):
        yield artist.get_patch_transform().transform(artist.get_path().vertices)
