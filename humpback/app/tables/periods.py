"""Catches that are totals for periods, and not for single years."""

from itertools import groupby

import numpy as np

from humpback.app.tables import groups
from humpback.app.tables.cells import years_in
from humpback.app.tables.numbers import rough
from humpback.app.tables.table import Table
from humpback.app.tables.years import SHARE_THE_CATCH
from humpback.arrays import Floats, Years
from humpback.errors import checked_integer

_ENDS = frozenset({"start", "first", "from", "end", "last", "to"})


def years_covered(table: Table, catches: Floats) -> tuple[Years, Years]:
    """Each row, once for every year that its catch is shared among; and those years."""
    for column in table.called(_ENDS, {"year", "yr", "season"}):
        ends = np.abs(rough(column) - table.years)
        problem = f"the row's period reaches to {{}}. {SHARE_THE_CATCH} {groups.or_ignore(table)}"
        column.refuse((ends > 1) & (ends < 100), problem)
    starts, period = np.unique(table.years, return_inverse=True)
    steps, most = np.diff(starts), table.given["years_per_row"]
    if most is None and (step := _period(table, starts, len(set(period[catches > 0])))):
        raise table.error(
            f"rows are {step} years apart, so each may be the total of a decade or other period. "
            f"Say how many years a row covers, from its own on, with "
            f"{table.option('years_per_row')} (1 if the years between had no catch)."
        )
    if most is None:
        return np.arange(len(table.rows)), table.years
    most = checked_integer("the years per row", most, at_least=1, at_most=100)
    if most > 1 and table.year.words & {"end", "ending", "ended", "to"}:
        raise table.year.error("a period is dated here by its end. Give its first year instead.")
    spans = np.append(steps, 1 if 1 in steps[-1:] else most)  # the last row may be a yearly one
    rows, later = np.nonzero(np.arange(most) < spans[period, None])
    return rows, table.years[rows] + later


def _period(table: Table, years: Years, with_a_catch: int) -> int | None:
    """The step between the rows, if each may be the total of a period that long."""
    steps = np.diff(years)
    seasons = all(len(years_in(cell)) == 2 for cell in table.year.cells)
    if seasons and with_a_catch > 2 and (steps == 2).all():  # 1910-11, 1912-13 and so on
        return 2
    # Rows for decades may have a decade missing, or give way to yearly rows.
    even = [len(list(run)) for step, run in groupby(steps) if step % 5 == 0]
    if with_a_catch < 2 or (sum(even) < len(steps) and max(even, default=0) < 3):
        return None
    said = any("decad" in row.text.casefold() for row in [table.layout.header, *table.captions()])
    # Periods start with the decades, or follow one another with few gaps.
    regular = (years % 10 < 2).all() or max(even) > 2 or steps.mean() < 2 * np.gcd.reduce(steps)
    single = seasons or table.given["count_rows"]  # a season, or one whale, is of one year
    if said or (with_a_catch > 2 and regular and not single):
        return int(steps[steps % 5 == 0].min())
    return None
