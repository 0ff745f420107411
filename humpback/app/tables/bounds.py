"""Whether an estimate lies within the bounds that stand beside it, whatever they are called."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import magnitude
from humpback.app.tables.measures import width
from humpback.app.tables.numbers import are_of_a_size, rough
from humpback.app.tables.precision_columns import range_ends
from humpback.app.tables.table import Column, Table
from humpback.arrays import Floats
from humpback.lognormal import log_sd

_NMIN = 0.842  # standard deviations from the median to the 20th percentile, which is NOAA's Nmin


def check_bounds(table: Table, estimate: Column, sizes: Floats, cvs: Floats) -> None:
    remedy = f"Correct it; or, if that is not its own, say so with {table.option('ignore_column')}."
    for column in table.called(v.BOUNDS, v.ESTIMATE | estimate.words):
        bounds, least = rough(column), column.words & v.LOW
        fit = bounds / (sizes * np.exp(-_NMIN * log_sd(cvs)))
        if least and np.mean(np.abs(fit - 1) < 0.02) >= 0.5:  # so it is surely the estimate's own
            estimate.refuse(sizes < 0.99 * bounds, f"{{}} is below its own {column}. Correct it.")
            problem = f"{{}} is far above its own {column}, unlike the other estimates. Correct it."
            estimate.refuse((fit > 0) & (fit < 0.5), problem)
        beyond = sizes < 0.99 * bounds if least else (sizes > 1.01 * bounds) & (bounds > 0)
        if are_of_a_size(column, estimate):  # a "Max" of quite another size is not its own
            side = "below" if least else "above"
            estimate.refuse(beyond, f"{{}} is {side} its own {column}. {remedy}")
    for column, lows, highs in _possible_intervals(table):
        if np.mean((lows < sizes) & (sizes < highs) & (highs < 10 * lows)) >= 0.5:
            far = (highs > lows) & ((sizes < lows / 2) | (sizes > 2 * highs))
            estimate.refuse(far, f"{{}} is outside its interval, as {column} seems to be. {remedy}")
            # How far the interval's width is from that which the CV gives, as a logarithm.
            ratios = highs / np.where((highs > lows) & (lows > 0), lows, np.nan)
            misfit = np.abs(np.log(np.log(ratios) / (width(95) * log_sd(cvs))))
            if np.mean(misfit < 0.1) > 0.5:
                problem = f"the CV of {{}} does not fit the interval in {column}. Correct it."
                estimate.refuse(misfit > 1, problem)


def _possible_intervals(table: Table) -> Iterator[tuple[Column, Floats, Floats]]:
    """The ends in each column of cells like 829-2433, and in each two columns of unknown names."""
    spare = [c for c in table.without(v.TIME | v.SOURCE) if not c.precision]
    for column in spare:
        if ends := range_ends(column):
            lows, highs = np.array([[magnitude(text, np.nan) for text in end] for end in ends])
            yield column, lows, highs
    for low, high in pairwise(spare):
        if len(table.rows) > 2 and not (low.words | high.words) & (v.NOT_AN_ESTIMATE - v.BOUNDS):
            yield low, rough(low), rough(high)
