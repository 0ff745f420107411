"""Every measure of precision that a file has for its estimates, each checked by the others."""

import re
from statistics import NormalDist

import numpy as np

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import words
from humpback.app.tables.messages import listed
from humpback.app.tables.numbers import rough
from humpback.app.tables.precision_columns import PrecisionColumns, name_its_own
from humpback.app.tables.table import Column, Mask, Table
from humpback.app.tables.units import multiple
from humpback.arrays import Floats
from humpback.lognormal import cv_from_log_variance

_ALIKE = 1.6  # two measures of one precision differ by less, with rounding and an interval's shape
_ON_INTERVALS = re.compile(
    r"(?i)interval|onfi[ad]|credib|limit|bound|band|lower|level"
    r"|\b(CI|CL|IC|KI|HPD)(s|\d\d)?\b|\(\d\d ?%\)"
)
_BARE_LEVEL = re.compile(r"(?i)(?:level|\bC[IL])(?: of| is|\W+)? ?(0\.[5-9]\d*|[5-9]\d\b(?!\.\d))")
_OTHER_INTERVALS = re.compile(
    r"(?i)quartile|percentiles|\bIQR\b|(±|\+/-|minus) ?\w* ?(SE|SD|standard)|minim\w+ and max"
    r"|(ninety|eighty|fifty) per|(alpha|α) ?= ?0?\.(?!05\b)"
)


def lognormal_cv(log_sd: Floats) -> Floats:
    return np.asarray(cv_from_log_variance(np.clip(log_sd, 0, 10) ** 2))


def width(level: float) -> float:
    """An interval's width, in standard deviations."""
    return np.nan if np.isnan(level) else 2 * NormalDist().inv_cdf(0.5 + level / 200)


def _agree(cvs: Floats, others: Floats, slack: float = 0) -> Mask:
    return (cvs <= _ALIKE * others + slack) & (others <= _ALIKE * cvs + slack)


class Measures:
    """The CVs that each column gives, in each way of reading it. The usual way is first."""

    def __init__(self, estimate: Column, sizes: Floats, own: PrecisionColumns) -> None:
        self.estimate, self.sizes, self.own = estimate, sizes, own
        self.cvs: dict[Column, dict[str, Floats]] = {}
        if own.cv:
            cvs = rough(own.cv)
            self.cvs[own.cv] = {"fraction": cvs, "percent": cvs / 100}
        errors = {own.se: rough(own.se)} if own.se else {}
        for column in estimate.table.called({"var", "variance"}, estimate.words | {"of"}):
            errors[column] = np.sqrt(np.abs(rough(column)))
        for column, each in errors.items():
            if multiple(column.heading) in (None, multiple(estimate.heading)):
                self.cvs[column] = {"whales": each / sizes, "log": lognormal_cv(each)}
        ends = list(filter(None, (own.lower, own.upper)))
        lows, highs = (rough(end) if end else sizes * np.nan for end in (own.lower, own.upper))
        outside = (sizes < 0.99 * lows) | (sizes > 1.01 * highs)
        if not ends or (outside[np.fmax(lows, highs) > 0].all() and self._follows_other(ends[0])):
            return
        problem = f"{{}} is outside its interval, in {listed(ends)}"
        estimate.refuse(outside, f"{problem}, which must contain the estimate.")
        if len(ends) == 2 and not np.isnan(z := width(interval_level(*ends))):
            spread, ratios = (highs - lows) / sizes, highs / np.where(lows > 0, lows, np.nan)
            self.cvs[ends[0]] = {
                "normal": spread / z,
                "lognormal": lognormal_cv(np.log(ratios) / z),
                "one SE each way": spread / 2,
            }

    def _follows_other(self, column: Column) -> bool:
        """Whether a column of precision may be that of other numbers, which stand before it."""
        before = [c for c in column.table.unused() if c < column and not c.precision]
        numeric = [c for c in before if c.holds_numbers]
        return bool(numeric) and not numeric[-1] < self.estimate < column

    def unit_of(self, column: Column) -> str | None:
        """The one way of reading a column in which it agrees with another, in every row."""
        witnesses = [next(iter(ways.values())) for c, ways in self.cvs.items() if c is not column]
        units = [
            unit
            for unit, cvs in self.cvs.get(column, {}).items()
            if any((_agree(cvs, each) | np.isnan(cvs)).all() for each in witnesses)
        ]
        return units[0] if len(units) == 1 else None

    def check(self, cvs: Floats, source: Column) -> None:
        """Refuse the `cvs`, which are mainly from `source`, if another column gainsays them."""
        for column in sorted(self.cvs.keys() - {source}):
            usual, *_ = ways = list(self.cvs[column].values())
            known = ~np.isnan(cvs + usual)
            wrong = min((known & ~_agree(cvs, each, slack=0.01) for each in ways), key=sum)
            remedy = "Correct the row, in which the estimate itself may be wrong."
            if (wrong == known).all():  # one of the two columns is of something else
                if source.named or (column is not self.own.lower and self._follows_other(column)):
                    continue
                remedy = name_its_own(column.table)
            n = wrong.argmax()
            both = f"a CV of {cvs[n]:.2g} is read, but this column gives {usual[n]:.2g}"
            column.refuse(wrong, f"the measures of precision do not fit: {both}. {remedy}")


def interval_level(lower: Column, upper: Column) -> float:
    """In per cent, by what the user or else the file says: 95 if nothing, or NaN if unclear."""
    table = lower.table
    if level := table.given["interval_level"]:
        return float(level)
    headings = [lower.heading, upper.heading]
    low, high = (
        {_percent(n) for n in v.numerals(words(x)) if 0 < float(n) < 100} for x in headings
    )
    if len(low) == len(high) == 1 and low != high:  # quantiles, as 5% and 95%
        levels = {max(high) - max(low) if max(high) + max(low) == 100 else 0}
    elif 95 in low | high:
        levels = (low | high) - {2.5, 97.5}
    else:
        levels = low | high or _levels_elsewhere(table, headings)
    level = max(levels, default=95)
    return float(level) if len(levels) < 2 and 50 <= level < 100 else np.nan


def _levels_elsewhere(table: Table, headings: list[str]) -> set[float]:
    """Those that captions and other columns state, with 0 for an interval of another sort."""
    captions = [row.text for row in table.captions()]
    said = [text for text in captions if _ON_INTERVALS.search(text)]
    levels = set()
    for column in table.unused():  # a column may give each row's level, or note an odd one
        cells = set(column.texts)
        if v.is_named(column.words, v.INTERVAL | {"level"}, v.PERCENT):
            levels |= {_percent(n) for cell in cells for n in v.numerals(words(cell))}
        elif noted := [cell for cell in cells if words(cell) & v.INTERVAL]:
            said += noted if len(noted) == len(cells) else [*noted, "95%"]
    percentages = re.findall(r"(\d+(?:\.\d+)?) ?(?:%|per ?cent)", " ".join(said))
    levels |= set(map(_percent, percentages + _BARE_LEVEL.findall(" ".join(said)))) - {2.5, 97.5}
    if any(_OTHER_INTERVALS.search(x) and "97.5" not in x for x in headings + captions):
        levels.add(0)
    return levels


def _percent(numeral: str) -> float:
    return round(float(numeral) * (100 if float(numeral) < 1 else 1), 6)
