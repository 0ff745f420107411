"""Reading sex ratios."""

import re
from typing import Literal, Unpack

import numpy as np

from humpback.app.tables import groups, precision, sums, units
from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import word_list, words
from humpback.app.tables.messages import listed, quoted, runs
from humpback.app.tables.numbers import read_numbers
from humpback.app.tables.opening import open_table
from humpback.app.tables.options import TableOptions, with_parameters
from humpback.app.tables.precision_columns import own_columns
from humpback.app.tables.receipt import finish
from humpback.app.tables.table import Column, Source, Table
from humpback.observations import SexRatios

_SAMPLED = v.COUNTED | v.vocabulary("sampled biopsied biopsies")
_RATIO_WORDS = v.MALE | v.FEMALE | v.SEX | v.vocabulary("ratio per to of the por par over")
_SHARE = v.PERCENT | v.vocabulary("proportion prop fraction share 100 log ln logit")
_SURELY_A_RATIO = 20  # a column of larger numbers is more often of percentages
_UNITS = ("males-per-female", "females-per-male")


@with_parameters("sex_ratios")
def read_sex_ratios(
    source: Source,
    *,
    male_column: str | None = None,
    female_column: str | None = None,
    ratio_column: str | None = None,
    ratio_unit: Literal["males-per-female", "females-per-male"] | None = None,
    cv_column: str | None = None,
    cv_unit: Literal["fraction", "percent"] | None = None,
    **options: Unpack[TableOptions],
) -> SexRatios:
    """Read sex ratios from a CSV, TSV, xlsx or xls file, or from a DataFrame.

    The table has ``year`` with biopsy counts, ``males`` and ``females``; or with ``ratio``, in
    males per female, and its ``cv``. Where it has both, the counts are used.
    """
    table = open_table("sex_ratios", **locals())
    if ratio_column is None:
        table.role("male", table.called(v.MALE, _SAMPLED))
        table.role("female", table.called(v.FEMALE, _SAMPLED))
    groups.check_same_subject(table)
    groups.check_understood(table, groups.sorting_columns(table))
    male, female = table.role("male"), table.role("female")
    if ratio_column is None and male and female:
        return finish(table, _counts(table, male, female))
    return finish(table, _ratios(table))


def _ratios(table: Table) -> SexRatios:
    ratio = table.role("ratio", table.unused(_names_ratio))
    if not ratio or not (cv := table.role("cv", own_columns(table, "cv", ratio, []))):
        counts = f"{table.option('male_column')} with {table.option('female_column')}"
        pair = f"{table.option('ratio_column')} with {table.option('cv_column')}"
        needs = f"counts of males and females ({counts}), or males per female and a CV ({pair})"
        raise table.error(f"it needs {needs}. It has {listed(table.columns, most=60)}.")
    ratios, cvs = read_numbers(table, ratio, cv, cv=cv)
    ratio.refuse(~(ratios > 0), "{} is not a ratio above 0. Correct it.")
    cv.refuse(np.isnan(cvs), "the ratio has no CV. Supply one.")
    cvs = precision.as_fractions(table, cv, cvs)
    if (unit := table.given["ratio_unit"]) is None:
        unit = _stated_unit(table, ratio)
        problem = f"{{}} may be a percentage. Convert it, or confirm it with {_either_way(table)}."
        ratio.refuse((ratios > 0) & (ratios > _SURELY_A_RATIO).all(), problem)
    if unit == "females-per-male":
        ratios = 1 / ratios  # a lognormal and its reciprocal have the same CV
    order = np.lexsort((ratios, table.years))
    return SexRatios(table.years[order], ratio=ratios[order], cv=cvs[order])


def _either_way(table: Table) -> str:
    return " or ".join(table.option("ratio_unit", unit) for unit in _UNITS)


def _names_ratio(name: v.Words) -> bool:
    return name <= _RATIO_WORDS and ("ratio" in name or bool(name & v.MALE and name & v.FEMALE))


def _stated_unit(table: Table, column: Column) -> str:
    """Which sex comes first in the header, or else in a title or footnote."""
    subject, name = v.MALE | v.FEMALE | {"ratio"}, words(column.heading)
    said = [column.heading, *(row.text for row in table.captions() if words(row.text) & subject)]
    for text in said:
        if words(re.sub(r"(?i)\d ?%|\bCV\b.*", "", text)) & _SHARE:
            remedy = "Give males per female, or counts of males and females."
            raise column.error(f"{quoted(text)} suggests a share, and not a ratio. {remedy}")
    pair = r"\b([mf]) (?:(?:per|to|por|par|over) )*(?!\1)[mf]\b"
    sexes = dict.fromkeys(v.MALE, "m") | dict.fromkeys(v.FEMALE, "f")
    texts = [" ".join(sexes.get(word, word) for word in word_list(text)) for text in said]
    first = set(re.findall(pair, texts[0]) or re.findall(pair, " ; ".join(texts[1:])))
    seen = column.words if column.named else frozenset()
    if len(first) > 1 or name - seen - _RATIO_WORDS or (not first and name & v.FEMALE):
        raise column.error(f"which way up are the ratios? Say which, with {_either_way(table)}.")
    unit = "females-per-male" if first == {"f"} else "males-per-female"
    if not column.named or first == {"f"}:
        table.note(f"column {column} is read as {unit.replace('-', ' ')}.")
    return unit


def _counts(table: Table, male: Column, female: Column) -> SexRatios:
    males, females = read_numbers(table, male, female)
    units.check_units(table, [male, female])
    sampled = np.fmax(males, females) > 0
    for column, counts in ((male, males), (female, females)):
        column.refuse(sampled & (counts % 1 != 0), "{} is not a count of whales. Correct it.")
    sums.check_no_totals(table, np.nan_to_num(males + females))
    if not sampled.any():
        raise table.error("it holds no sampled whales.")
    if not sampled.all():
        table.note(f"rows with no sampled whales are left out: {runs(table.years[~sampled])}.")
    order = [n for n in np.lexsort((males, table.years)) if sampled[n]]
    return SexRatios(table.years[order], males=males[order], females=females[order])
