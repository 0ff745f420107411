"""Whether the surveys of one series are alike: of one area, on one scale, and independent."""

from collections import defaultdict
from itertools import groupby, permutations

import numpy as np

from humpback.app.tables import groups
from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import words
from humpback.app.tables.messages import quoted, runs
from humpback.app.tables.series import Names, possible_labels
from humpback.app.tables.sums import parts_of
from humpback.app.tables.table import Column, Table
from humpback.arrays import Floats

# Effort and book-keeping may well come in runs of years, and say nothing of an index's scale.
_NO_SCALE = v.EFFORT | v.COUNTED | v.vocabulary("days nights status entered checked accessed")


def check_independent(table: Table, names: Names, estimates: Floats, cvs: Floats) -> None:
    """Two estimates for one year may be a pasted row, two series, or parts of the stock."""
    if repeat := table.first_repeat(names, estimates, cvs):
        twin, row = repeat
        problem = f"it repeats row {twin.number}. Delete it, or {table.leave_out(row)}."
        raise table.error(problem, row)
    by_year = defaultdict(list)
    for n, key in enumerate(zip(names.tolist(), table.years.tolist(), strict=True)):
        by_year[key].append(n)
    shared = [rows for rows in by_year.values() if len(rows) > 1]
    if shared and not table.role("series"):
        _check_not_two_series(table, *shared[0][:2])
    for rows in shared:
        if parts_of(estimates[rows].max(keepdims=True), estimates[rows, None]):
            problem = "it is the sum of its year's other rows. Leave out the parts of the stock."
            raise table.error(problem, table.rows[rows[estimates[rows].argmax()]])
    for column in table.without(v.STUDY):
        if column.varies and not column.settled:
            _check_not_parts(table, column, shared)
    if years := [table.years[rows[0]] for rows in shared]:
        table.note(f"the estimates that share a year count as independent: {runs(years)}.")


def _check_not_two_series(table: Table, first: int, second: int) -> None:
    earlier, row = table.rows[first], table.rows[second]
    wordy = [c for c in table.unused() if c.sorts_rows or not c.holds_numbers]
    for column in sorted(wordy, key=lambda c: len(c.distinct)):
        sorts = column.sorts_rows or len(set(column.texts)) < len(table.rows)
        if sorts and column.cell(row) != column.cell(earlier):
            twice = f"{table.years[first]} is also in row {earlier.number}"
            problem = f"{twice}, so the file may mix several series. {_remedy(column)}"
            raise table.year.error(problem, row)


def _check_not_parts(table: Table, column: Column, shared: list[list[int]]) -> None:
    """Look for a piece of the range where a year's rows differ, or where one is "only" that."""
    texts = column.texts
    differing = [n for rows in shared if len({texts[n] for n in rows}) > 1 for n in rows]
    singled = [n for n, text in enumerate(texts) if words(text) & v.ONLY]
    for n in differing + singled:
        if words(texts[n]) & v.PIECES and not words(texts[n]) & {"whole", "entire", "all"}:
            problem = f"{quoted(texts[n])} suggests a part of the stock."
            remedy = "Add each year's parts into one estimate, or leave them out."
            raise column.error(f"{problem} {remedy} {groups.or_ignore(table)}", table.rows[n])


def check_one_series(table: Table, names: Names, kinds: Names) -> None:
    """A column such as "Area" or "Platform" may show that the rows of a series are not alike."""
    series, sorting = table.role("series"), groups.sorting_columns(table)
    in_order = np.argsort(table.years, kind="stable")
    members = [in_order[names[in_order] == name] for name in dict.fromkeys(names)]
    for column in possible_labels(table):
        name, texts = column.words, np.array([text.casefold() for text in column.texts])
        if not (varied := [rows for rows in members if len(set(texts[rows])) > 1]):
            continue  # it says no more than the series do
        # Labels that never repeat may only name the cruises.
        grouping = groups.repeats(column) or bool(name & (v.METHOD - {"survey", "name"}))
        if name & v.PLACE and column in sorting:
            mixed = grouping or not (series or table.selected)
            if series and series.named:
                mixed = any(_are_areas(texts[rows].tolist()) for rows in varied)
            if mixed:
                raise table.error(f"the rows may not all be of one stock. {_remedy(column)}")
        indices = [texts[rows].tolist() for rows in varied if kinds[rows[0]] == "relative"]
        platforms = column in sorting and not series and grouping and not name & v.TIME
        if any(platforms or _splits(column, each) for each in indices):
            remedy = _remedy(column)
            apart = {"", *texts[kinds == "absolute"]}.isdisjoint(texts[kinds == "relative"])
            if name & (v.METHOD | v.STUDY) and apart and not series and "absolute" in kinds:
                own = table.option("series_column", column.label)
                remedy = f"Give each its own with {own}. {groups.or_ignore(table)}"
            raise table.error(f"the relative rows may not share one scale. {remedy}")
        if column in sorting:
            table.note(f"column {column} is not used, though it differs within a series.")
            if not series:
                groups.check_understood(table, [column])


def _are_areas(labels: list[str]) -> bool:
    """Whether labels tell areas apart, as "East" and "East and West" do, and not only cruises."""
    found = set(map(words, labels))
    if len(found) < len(labels) or len({x & v.REGIONS for x in found}) > 1:
        return True
    return any(a < b for a, b in permutations(map(words, labels[:200]), 2) if a)


def _splits(column: Column, labels: list[str]) -> bool:
    """Whether a column's labels, in order of year, cut a series into studies or into runs."""
    if column.words & v.STUDY:  # which may be written once for its rows
        return 1 < len({labels[0], *filter(None, labels)}) < len(labels)
    lengths = [len(list(run)) for _, run in groupby(labels)]
    measured = column.precision or column.words & _NO_SCALE
    in_runs = len(lengths) == len(set(labels)) <= (len(labels) + 1) / 2
    return in_runs and sum(length > 1 for length in lengths) > 1 and not measured


def _remedy(column: Column) -> str:
    table = column.table
    if index := table.role("index"):
        remedy = f"Move the unlike rows of {index} to a column of their own."
        return f"Column {column} differs among them. {remedy} {groups.or_ignore(table)}"
    if table.role("series"):
        return (
            f"Column {column} differs within a series. Put the rows that differ in a series of "
            f"their own, or leave them out with {table.option('rows', f'{column.label}!=NAME')}. "
            f"{groups.or_ignore(table)}"
        )
    keep = f"keep them all with {table.option('series_column')}"
    if not table.role("kind") or column.words & v.PLACE:
        keep += (
            f", and mark each series that is not of the whole stock with {table.option('relative')}"
        )
    return f"{groups.choose_rows(column)}; or {keep}. {groups.or_ignore(table)}"
