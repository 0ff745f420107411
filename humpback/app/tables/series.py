"""Which series each survey belongs to, and whether that series is absolute or relative."""

import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import is_number, words
from humpback.app.tables.messages import listed, quoted, suggestion
from humpback.app.tables.table import Column, Table

Names = NDArray[np.str_]

_KINDS = dict.fromkeys(v.RELATIVE, "relative") | dict.fromkeys(("absolute", "abs"), "absolute")
_CALLED_RELATIVE = {("absolute", "no"), *(("relative", yes) for yes in ("yes", "true", "y"))}


def find_labels(table: Table) -> None:
    """The column of kinds is called "kind", or else holds nothing but kinds."""
    series = table.role("series", table.called({"series"}, {"name", "id"}))
    table.role("kind", table.called({"kind"}))
    for column in filter(None, [*table.unused(), series]):
        if all(_kind(text) and len(words(text)) <= 2 for text in column.distinct):
            table.role("kind", [column])


def possible_labels(table: Table) -> list[Column]:
    """The unused columns, and those of the series and the kinds."""
    return list(filter(None, [*table.unused(), table.role("series"), table.role("kind")]))


def series_and_kinds(table: Table, relative: list[str], default: str) -> tuple[Names, Names]:
    series, kind = table.role("series"), table.role("kind")
    names = kinds = np.full(len(table.rows), default)
    if kind:
        names = kinds = np.array([_kind(text) if text else default for text in kind.texts])
        kind.refuse(kinds == "", '{} is neither "absolute" nor "relative". Correct it.')
        blank = np.array(kind.texts) == ""
        if default == "absolute" and "absolute" in kinds[~blank] and not relative:
            after_relative = np.append(False, kinds[:-1] == "relative")
            kind.refuse(blank & after_relative, "{} may mean the kind above it. Fill it in.")
    if series:
        names, kinds = _named(series, kinds, relative)
    elif relative:
        name = quoted(relative[0])
        problem = f"no column names the series, so {name} cannot be marked as relative."
        raise table.error(f"{problem} Name one with {table.option('series_column')}.")
    if not kind and not relative and default == "absolute":
        check_none_is_called_relative(table, possible_labels(table))
    if not kind and len(absolute := dict.fromkeys(names[kinds == "absolute"].tolist())) > 1:
        taken = f"the series {listed(map(quoted, absolute))} are each taken as absolute."
        table.note(f"{taken} Mark any that is not with {table.option('relative')}.")
    return names, kinds


def _named(series: Column, kinds: Names, relative: list[str]) -> tuple[Names, Names]:
    """The names in a column of series, and the kinds once the user's `relative` ones are marked."""
    spelling: dict[str, str] = {}  # "Aerial" and "aerial" are one series
    names = np.array([spelling.setdefault(x.casefold(), x)[:200] for x in series.texts])
    kind = series.table.role("kind")
    needed = (kinds == "relative") | (kind is None)
    series.refuse((names == "") & needed, "the series has no name. Supply one.")
    names = np.where(names == "", kinds, names)
    for name in relative:
        if not (marked := np.array([x.casefold() == name.casefold() for x in names])).any():
            raise series.error(f"there is no series {quoted(name)}. {suggestion(name, names)}")
        kinds = np.where(marked, "relative", kinds)
    mixed = (kinds == "absolute") & np.isin(names, names[kinds == "relative"])
    stated = kind and all(compress(kind.texts, mixed))
    if series.named and stated and mixed.any():  # the user's column need only tell indices apart
        series.table.note(f"absolute estimates are kept apart from the indices in column {series}.")
        return np.where(mixed, kinds, names), kinds
    series.refuse(mixed, "the series {} is relative in other rows. Correct it.")
    return names, kinds


def _kind(text: str) -> str:
    found = {_KINDS[word] for word in words(text) if word in _KINDS}
    return found.pop() if len(found) == 1 and not words(text) & {"not", "non", "no"} else ""


def _speaks_of_an_index(text: str) -> bool:
    text = re.sub(r"(?i)\b(not|non)\W(an )?absolute", "relative", text)
    text = re.sub(r"(?i)relative (to|standard|error)|[/.]index\S*|(not|non)\W(an? )?\w+", "", text)
    sightings = re.search(r"(?i)(sighting|encounter) rate|per unit (of )?effort", text)
    return bool(words(text) & (v.RELATIVE - {"ia", "rel"}) or sightings)


def check_none_is_called_relative(table: Table, columns: list[Column]) -> None:
    how = table.option("relative")
    if not any(column.used for column in columns):
        how = f"{table.option('series_column')} and {how}"
    remedy = f'Add a column "kind" that says "absolute" or "relative", or mark them with {how}.'
    for column in columns:
        flags = column.words - {"is"} in ({"relative"}, {"absolute"}, {"abs"}, {"rel"})
        flags = flags and column.varies and not column.settled
        for row, text in zip(table.rows, column.texts, strict=True):
            called = (column.header.casefold(), text.casefold()) in _CALLED_RELATIVE
            if flags or called or (not is_number(text) and _speaks_of_an_index(text)):
                raise column.error(f"some rows seem to be relative. {remedy}", row)


def check_captions(table: Table) -> None:
    """Where no row is marked as relative, a title or a footnote may say that some are."""
    for row in table.captions():
        chosen_among = table.selected and "absolute" in words(row.text)
        if _speaks_of_an_index(row.text) and not chosen_among:
            problem = "it speaks of relative estimates, but no row is marked as one."
            remedy = 'Add a column "kind" that says "absolute" or "relative" in each row.'
            raise table.error(f"{problem} {remedy}", row)
