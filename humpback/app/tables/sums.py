"""Arithmetic that shows a row or a column to be the total of others, whatever it is called."""

import math
import re
from itertools import compress, product

import numpy as np
import pandas as pd

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import words
from humpback.app.tables.files import MAX_CELLS
from humpback.app.tables.layout import has_summary_word
from humpback.app.tables.messages import quoted, runs
from humpback.app.tables.numbers import rough
from humpback.app.tables.table import Column, Table
from humpback.arrays import Floats, Years

_ROUNDING = 0.02  # the share by which a total may miss its parts
_EXACTLY = 0.005  # and by which it may, if the advice is to drop one or the other
_MOST_TOTALS = 20  # the largest of a column's labels, which are tried as totals
_MOST_LABELS = 500  # a column with more is of names or measurements
_MOST_PARTS = 10  # of which every choice is tried
_OF_WHICH = re.compile(r"(?i)\W*(of which|davon|dont|herav|hvorav|de l[oa]s cuales)\b")


def parts_of(whole: Floats, rows: Floats) -> list[int]:
    """The `rows` that add up to `whole` in most years, and too closely for it to be chance."""
    sizes, size = rows.sum(axis=1), whole.sum()
    # Equal shares of a catch are common, so a mere copy of the whole is not a part.
    smaller = [n for n in np.argsort(-sizes).tolist() if 0 < sizes[n] < size]
    if len(smaller) < 2:
        return []
    fitting = _closest(whole, rows, smaller)
    step = max(10**k for k in range(4) if k == 0 or not (whole % 10**k).any())  # it is rounded to
    slack = np.clip(max(1, step / 2), _ROUNDING * whole, whole / 10)
    # An exact match at 1,000 is a 1 in 1,000 chance, to be set against the ways of choosing parts.
    for parts, ways in ((fitting, len(rows) ** 2 * 2 ** len(smaller)), (smaller, len(rows) ** 2)):
        miss = np.abs(rows[parts].sum(axis=0) - whole)
        matched = (miss <= slack) & (whole > 0)
        unlikely = np.log((1 + whole) / (1 + 2 * miss))[matched].sum() >= math.log(2 * ways)
        if len(parts) > 1 and unlikely and matched.sum() >= 0.75 * np.count_nonzero(whole):
            return parts
    return []


def _closest(whole: Floats, rows: Floats, largest_first: list[int]) -> list[int]:
    """The rows whose sum comes closest to `whole`."""
    rest = whole * (1 + _ROUNDING)
    within = [n for n in largest_first if (rows[n] <= rest).all()]
    if len(within) <= _MOST_PARTS and whole.size > 1:
        choices = np.array(list(product((False, True), repeat=len(within))))
        misses = np.abs(choices @ rows[within, :100] - whole[:100]).sum(axis=1)
        return list(compress(within, choices[misses.argmin()]))
    if whole.size >= len(within) > _MOST_PARTS:  # with years enough, least squares finds them
        chosen = np.linalg.lstsq(rows[within].T, whole, rcond=None)[0] > 0.5
        if np.allclose(rows[within][chosen].sum(axis=0), whole, rtol=_EXACTLY):
            return list(compress(within, chosen))
    fitting = []
    for n in within:  # continents before their countries
        if (rows[n] <= rest).all():
            fitting.append(n)
            rest = rest - rows[n]
    return fitting


def may_add_species(column: Column, columns: list[Column]) -> bool:
    """Whether a column may be the total of several species, and not of one stock."""
    whole, *numbers = np.fmax([rough(each) for each in [column, *columns]], 0)
    smaller = [c for c, x in zip(columns, numbers, strict=True) if (x <= whole).all()]
    species = {c for c in smaller if v.is_named(c.words, v.WHALES, v.COUNTED | {"whale"})}
    if len(species - {column}) > (0 if column.words & v.TOTAL else 1):
        return True
    parts = [columns[n] for n in parts_of(whole, np.array(numbers))]
    unknown = 2 * sum(map(is_share, parts)) < len(parts) and not _is_of_one_species(column)
    return unknown or bool(species & set(parts))


def _is_of_one_species(column: Column) -> bool:
    """Whether its header, a title or a column of species names one, and only one."""
    table = column.table
    labels = [x for each in table.called(v.SPECIES) for x in each.distinct]
    said = words(" ".join([column.header, *labels, *(row.text for row in table.layout.above)]))
    named = said & v.WHALES - {"megaptera", "novaeangliae"}
    return len(named) == 1 and not said & {"other", "others", "species", "all"}


def is_share(column: Column) -> bool:
    """Whether a column is plainly a part of one stock's catch, as "Shore", "B" or "BSB1" is."""
    name = column.words
    lettered, numbered = max(map(len, name), default=0) == 1, v.numerals(name)
    return bool(name & v.SHARES or lettered or numbered) and not name & (v.WHALES | v.SPECIES)


def check_no_totals(table: Table, catches: Floats) -> None:
    """A year's total among its parts would count them twice."""
    if not table.repeated_years():
        return
    year = np.unique(table.years, return_inverse=True)[1]
    codes = {column: pd.factorize(np.array(column.texts, object)) for column in table.spare()}
    keys = [c for c in codes if c.words & (v.PLACE | v.FLEET) and len(codes[c][1]) > 1]
    for column, (code, labels) in codes.items():
        if not (column.settled or column.words & v.REMARKS):
            for label in filter(_OF_WHICH.match, labels):
                remedy = f"Leave it out with {table.option('rows', f'{column.label}!={label}')}."
                raise column.error(f"{quoted(label)} is a part of another row. {remedy}")
        if not 1 < len(labels) <= _MOST_LABELS:
            continue
        # A total may be that of one nation or area, and not of the whole year.
        if others := [codes[key][0] for key in keys if key is not column]:
            within = np.column_stack([year, *others])
            group = np.unique(within, axis=0, return_inverse=True)[1].ravel()
            if year.max() < group.max() < MAX_CELLS / len(labels):
                _check_labels(column, labels.tolist(), _by_year(code, group, catches))
        _check_labels(column, labels.tolist(), _by_year(code, year, catches))
    # A total may have no label, or a new one each year. It is still the largest row of its year.
    rank = pd.Series(-catches).groupby(year).rank(method="first").to_numpy(int) - 1
    sums = _by_year(np.minimum(rank, _MOST_LABELS), year, catches)
    sums = sums[:, sums[1] > 0]
    once = sums.shape[1] == 1 and year.max() > 0  # one coincidence is no total
    adds_up = not once and np.allclose(sums[1:].sum(axis=0), sums[0], rtol=_ROUNDING)
    answered = any(column.settled or column.ignored for column in table.columns)
    if not answered and adds_up and parts_of(sums[0], sums):
        numbers = runs(table.rows[n].number for n in np.flatnonzero(rank == 0))
        raise table.error(
            "the largest row of each year is the sum of the others, which adding the rows would "
            f"count twice. Keep only the totals (row {numbers}), or only their parts."
        )


def _by_year(label: Years, year: Years, catches: Floats) -> Floats:
    sums = np.zeros((label.max() + 1, year.max() + 1))
    np.add.at(sums, (label, year), catches)
    return sums


def _check_labels(column: Column, labels: list[str], sums: Floats) -> None:
    """`sums` has a row for each label, and a column for each year."""
    table, names = column.table, [words(label) for label in labels if label]
    shared = np.count_nonzero(sums, axis=0) > 1
    for n in np.argsort(-sums.max(axis=1))[:_MOST_TOTALS]:
        label, name, years = labels[n], words(labels[n]), shared & (sums[n] > 0)
        whole, each = sums[n, years], sums[:, years]
        remark = column.words & v.REMARKS and len(name) > 1  # as "all males"
        called = has_summary_word([label]) and ("all" not in name or name <= v.HARMLESS)
        called = called and not remark
        joined = name & v.JOINED or (len(name) > 1 and sum(x < name for x in names) > 1)
        # One coincidence is no total, unless its name agrees: "Total", "Both", "IV+V" or none.
        once = years.sum() == 1 < len(years) and not (called or joined or not label)
        if not years.any() or (once and (shared.sum() > 1 or np.count_nonzero(each) <= 3)):
            continue
        parts = parts_of(whole, each) if called or not column.settled else []
        quotas = len(whole) > 1 and not np.ptp(each, axis=1).any()  # one coincidence, repeated
        exact = parts and np.allclose(each[parts].sum(axis=0), whole, rtol=_EXACTLY)
        if exact and not (once or quotas):
            remedy = _without_total(column, label, sums[n], sums.sum(axis=0))
            problem = f"is the sum of {len(parts)} others in each year, so it would count twice"
            keep = "If it is only a part, choose the rows of every label by name."
            raise column.error(f"{quoted(label)} {problem}. {remedy} {keep}")
        large = (whole >= each.sum(axis=0) / np.count_nonzero(each, axis=0)).all()
        if (parts or (called and large)) and not column.ignored:
            problem = f"{quoted(label)} may be a total, which adding the rows would count twice."
            only, without = (table.option("rows", f"{column.label}{x}NAME") for x in ("=", "!="))
            remedy = f"If it is, read either only it ({only}) or only the rest ({without})."
            remedy += f" If it is no total, say so with {table.option('ignore_column')}."
            raise column.error(f"{problem} {remedy}", table.rows[column.texts.index(label)])


def _without_total(column: Column, label: str, whole: Floats, every: Floats) -> str:
    """Advice that loses no whale: a total may have years to itself, or several layers of parts."""
    alone = np.isclose(whole, every) & (whole > 0)
    layers = round(every[~alone].sum() / whole[~alone].sum())
    complete = np.allclose(every[~alone], layers * whole[~alone], rtol=_ROUNDING)
    if complete and (alone.any() or layers > 2):
        return f"Read only it with {column.table.option('rows', f'{column.label}={label}')}."
    if alone.any():
        return "Delete it from the years that have its parts."
    return f"Leave it out with {column.table.option('rows', f'{column.label}!={label}')}."
