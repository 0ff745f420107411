"""Which columns hold the catch and the sexes, or whether each row is one whale."""

import re

import numpy as np

from humpback.app.tables import groups, sums, units
from humpback.app.tables import vocabulary as v
from humpback.app.tables.messages import listed
from humpback.app.tables.table import Column, Table
from humpback.arrays import Floats

_NOT_A_CATCH = v.NOT_A_TALLY | v.vocabulary(
    "cumulative accumulated cum cpue per rate % abundance estimate sightings"
)
_SEX_CODES = {"1": "m", "2": "f", "0": "u", "3": "u", "9": "u", "?": "u", "": "u"}  # as the IWC's
_OTHER_CODES = re.compile(r"(?i)\b(1 ?[=:-] ?f|2 ?[=:-] ?m|female ?[=:(] ?1|male ?[=:(] ?2)")


def sex_columns(table: Table) -> list[Column]:
    """The columns of males, females and perhaps whales of unknown sex; or none."""
    male = table.role("male", table.called(v.MALE, v.COUNTED))
    female = table.role("female", table.called(v.FEMALE, v.COUNTED))
    if male and female:
        found = [male, female, *table.called(v.UNSEXED, v.COUNTED)]
        for column in found:
            column.used = True
        return found
    if alone := male or female:
        if alone.named:
            other = table.option("female_column" if male else "male_column")
            raise table.error(f"catches by sex need both sexes. Add {other}.")
        alone.used = False
    return []


def catch_column(table: Table, *, optional: bool, sexes: Floats | None) -> list[Column]:
    numeric = [c for c in table.unused() if c.holds_numbers and not is_aside(c)]
    countable = [c for c in numeric if may_count_whales(c)]
    # A column called "catch" is the one even if its cells are unreadable; "catch method" is not.
    plain = table.called(v.CATCH, v.COUNTED | v.TOTAL)
    plain = [c for c in plain if any(c.texts) or not (numeric or optional)]
    named = table.unused(lambda name: name & (v.CATCH | v.TOTAL | {"bycatch"}))
    likely = [c for c in named if c in plain or c in countable]
    if optional and not numeric and not likely:
        return []
    # "Shore catch" beside "Pelagic" is only a part. A total will be checked against the sexes.
    whole = plain + table.unused(lambda name: optional and name <= v.TOTAL)
    parts = [c for c in numeric if c in countable or c.words & v.SPECIES]  # "Sp" is sperm whales
    of_species = [c for c in countable if c in likely and sums.may_add_species(c, parts)]
    whole = [c for c in whole if c not in of_species]
    if len(likely) == 1 and (len(numeric) <= 1 or likely[0] in whole):
        return [table.choose("catch", likely[0], numeric)]
    # Where years repeat, a row may be one whale, and a number of unknown name its length.
    known = not table.repeated_years() or any(c.words & v.HARMLESS for c in numeric)
    if len(numeric) == 1 and countable and known and not optional:
        rivals = numeric if numeric[0] in named else table.unused()
        return [table.choose("catch", numeric[0], rivals)]
    if not optional and not likely and _is_whale_by_whale(table, countable, sexes):
        count = table.option("count_rows")
        raise table.error(f"each row seems to be one whale. If so, count them with {count}.")
    tallies = countable or [c for c in numeric if c in named]
    if tallies and all(units.stated_unit(c.heading) for c in tallies):
        units.check_units(table, tallies)  # before naming a column settles it
    if not table.unused():
        raise table.error("it has years, but no column of catches.")
    choices, advice = listed(numeric or table.unused(), most=60), _advice(table, parts)
    if of_species:
        advice = f"A total may be that of several species. {advice}"
    if optional:
        advice += f" Or take the sum of the sexes, with {table.option('sexes', 'sum')}."
    raise table.error(f"which column is the catch? It has {choices}. {advice}")


def is_aside(column: Column) -> bool:
    return v.is_named(column.words, v.REMARKS | v.SEX, v.SOURCE | {"code"})


def may_count_whales(column: Column) -> bool:
    name = column.words
    if name & _NOT_A_CATCH or name in ({"area"}, {"whale", "no"}, {"whale", "number"}):
        return False
    if not column.table.repeated_years() or (name & v.CATCH and "no" not in name):
        return True
    if not all(re.fullmatch("[0-9]{1,9}", text) for text in column.texts):
        return True
    numbers = np.array(column.texts, dtype=int)  # "No." may number the whales, afresh each year
    rises = np.diff(numbers) == 1
    return rises.sum() < 2 or not (rises | (numbers[1:] == 1)).all()


def _is_whale_by_whale(table: Table, countable: list[Column], sexes: Floats | None) -> bool:
    if not table.repeated_years() or any(c.words & v.HARMLESS for c in countable):
        return False
    if table.unused(lambda name: name & (v.ONE_WHALE - v.SEX | {"id"})):
        return True
    if sexes is None or not countable:
        return sexes is not None or not any(c.holds_numbers for c in table.unused())
    return bool(table.first_repeat(sexes)) and not groups.sorting_columns(table)


def _advice(table: Table, countable: list[Column]) -> str:
    """It names a column only if that plainly holds the whole catch."""
    whole = [c for c in countable if c.words and c.words <= v.TOTAL | v.CATCH]
    if whole and not all(sums.is_share(c) for c in countable if c not in whole):  # of all species?
        whole = [c for c in countable if v.is_named(c.words, {"humpback"}, v.COUNTED)]
    choice = table.option("column", whole[0].label if len(whole) == 1 else "NAME")
    advice = f"Choose with {choice}; name several to add them."
    low, high = ([c.label for c in countable if c.words & end] for end in (v.LOW, v.HIGH))
    if low and high:
        pair = low + high if len(countable) == 2 else ["LOW", "HIGH"]
        ends = f"{table.option('column', pair[0])} with {table.option('high_column', pair[-1])}"
        advice = f"For a range, use {ends}; repeat each to add columns. Or choose with {choice}."
    if other_units := [c for c in countable if units.stated_unit(c.heading)]:
        advice += f" Not in whales: {listed(other_units)}."
    return advice


def sex_of_each_row(table: Table) -> Floats | None:
    """From a column called "sex": 1 for males, 2 for females and 0 for unknown."""
    if len(found := table.called(v.SEX, {"code", "whale"})) != 1:
        return None
    [column] = found
    texts = [text.casefold() for text in column.texts]
    codes = {word: n for n, sex in enumerate((v.UNSEXED, v.MALE, v.FEMALE)) for word in sex}
    sexes = np.array([codes.get(_SEX_CODES.get(text, text), np.nan) for text in texts])
    if not (sexes > 0).any() and len(column.distinct) < 2:
        return None  # "both", for one
    remedy = f"Write M, F or U, or read only the total with {table.option('sexes', 'ignore')}."
    column.refuse(np.isnan(sexes), f"{{}} is not male, female or unknown. {remedy}")
    if "2" not in texts:
        column.refuse(np.array(texts) == "0", f"{{}} may stand for either sex. {remedy}")
    if {"1", "2"} & set(texts):
        for row in table.captions():
            if _OTHER_CODES.search(row.text):
                raise table.error(f"its codes are not 1 for male and 2 for female. {remedy}", row)
        table.note(f"in column {column}, 1 is read as male and 2 as female.")
    column.used = True
    return sexes
