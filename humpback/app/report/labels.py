"""What the tables and figures call things."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from humpback.app.stock.stock import Stock
from humpback.assessment.assessment import Assessment, model_of

QUANTITIES = {
    "r": "Growth rate r (per year)",
    "K": "Carrying capacity K (whales)",
    "p": "Share of females surveyed, p",
    "minimum": "Lowest population (whales)",
    "abundance": "Abundance in {year} (whales)",
    "depletion": "Depletion in {year}",
    "prior_year_abundance": "Abundance in {prior_year} (whales)",
    "MSY": "MSY (whales a year)",
    "MSYL": "MSYL (whales)",
    "process_error": "Process error s",
    "extra_cv": "Extra CV",
    "capacity_change": "New capacity, as a multiple of K",
    "die_off": "Share that dies in a die-off year",
    "start_depletion": "Depletion at the start",
    "z": "Shape z",
    "msy_level": "MSY level (share of K)",
}
_POSITION = "position, low 0 to high 1"


def quantity_labels(result: Assessment) -> dict[str, str]:
    """A label for each row of the result's summary."""
    catches = {name: name.replace("position", _POSITION, 1) for name in result.catch_parameters}
    years = {"year": result.year, "prior_year": result.prior_year}
    labels = (
        {name: name[0].upper() + name[1:] for name in result.summary.index}
        | {name: f"Catch {label}" for name, label in catches.items()}
        | {name: f"Extra CV ({series})" for series, name in result.extra_cv_rows.items()}
        | {name: label.format(**years) for name, label in QUANTITIES.items()}
    )
    if result.year > last_fitted_year(result):
        for name in ("abundance", "depletion"):
            labels[name] = f"Projected {labels[name].lower()}"
    return labels


def last_fitted_year(result: Assessment) -> int:
    """The last year of the data. What the model says of any later year is a projection."""
    timeline = model_of(result).timeline
    # The effect of a catch in the last year shows at the start of the next.
    return min(timeline.end, timeline.latest + 1)


def span(first: int, last: int) -> str:
    return f"{first}–{last}" if first < last else str(first)


def is_humpback(stock: Stock) -> bool:
    """Does the stock's species, or failing that its name, say that these are humpback whales?"""
    words = stock.output.species or stock.name
    return bool(re.search(r"humpback(?!\W*dolphin)|megaptera", words, re.IGNORECASE))


def catch_range(catch: ArrayLike) -> str:
    """One future catch, or the least and greatest of several."""
    catches = np.asarray(catch)
    return "–".join(f"{value:,g}" for value in sorted({catches.min(), catches.max()}))


def drawable(names: Iterable[str], kind: str, width: int, lines: int = 2) -> list[str]:
    """Users' names as a figure can show them, and still tell them apart.

    One that the font cannot show, or that is like another once shortened, gets its number, as in
    "Series 3" if that is the `kind`.
    """
    texts = [_wrapped(name, width, lines) for name in names]
    count, labels = Counter(texts), []
    for number, text in enumerate(texts, 1):
        if not set(map(ord, text.replace("\n", ""))) <= _letters_in_font():
            text = f"{kind} {number}"
        elif count[text] > 1:
            text = _wrapped(f"{kind} {number}: {' '.join(text.split())}", width, lines)
        if text.startswith("_"):  # a legend would skip it
            text = f" {text}"
        labels.append(text.replace("$", r"\$"))  # or it would be read as mathematics
    return labels


def _wrapped(name: str, width: int, most_lines: int) -> str:
    """A name that is too long loses its middle, since names tend to differ at their ends."""
    lines = textwrap.wrap(name, width)
    if len(lines) > most_lines:
        lines = [*lines[: most_lines - 1], "…" + name[1 - width :]]
    return "\n".join(lines)


@cache
def _letters_in_font() -> set[int]:
    from matplotlib.font_manager import findfont, get_font

    return set(get_font(findfont("DejaVu Sans")).get_charmap())
