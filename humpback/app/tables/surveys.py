"""Reading estimates of abundance."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import Any, Literal, Unpack

import numpy as np

from humpback.app.tables import groups, likeness, precision, series, units
from humpback.app.tables import vocabulary as v
from humpback.app.tables.bounds import check_bounds
from humpback.app.tables.cells import is_number, words
from humpback.app.tables.messages import listed, runs
from humpback.app.tables.numbers import BLANKS, rough
from humpback.app.tables.opening import open_table
from humpback.app.tables.options import TableOptions, several, with_parameters
from humpback.app.tables.precision_columns import PrecisionColumns, find_columns, second_estimates
from humpback.app.tables.receipt import finish
from humpback.app.tables.table import Column, Mask, Source, Table
from humpback.errors import HumpbackError, checked_number
from humpback.observations import Surveys

_ESTIMATE_FILLER = v.vocabulary(
    "obs observed hat of whales size tot total point mean median best survey absolute abs "
    "relative ia"
)
_NOT_AN_INDEX = v.NOT_AN_ESTIMATE | v.TIME | v.SOURCE | v.REMARKS | {"core", "fringe"}


@with_parameters("surveys")
def read_surveys(
    source: Source,
    *,
    estimate_column: str | None = None,
    cv_column: str | None = None,
    se_column: str | None = None,
    lower_column: str | None = None,
    upper_column: str | None = None,
    series_column: str | None = None,
    kind_column: str | None = None,
    relative: str | Sequence[str] = (),
    index_column: str | Sequence[str] = (),
    default_cv: float | None = None,
    cv_unit: Literal["fraction", "percent"] | None = None,
    se_unit: Literal["whales", "log"] | None = None,
    interval_level: float | None = None,
    scale: float | None = None,
    **options: Unpack[TableOptions],
) -> Surveys:
    """Read estimates of abundance from a CSV, TSV, xlsx or xls file, or from a DataFrame.

    The table has the columns ``year``, ``estimate`` and ``cv``, or their usual other names, and
    optionally ``series`` and ``kind``. A standard error or an interval may stand in for the CV.
    At least one estimate must be absolute.
    """
    given = {name: value for name, value in locals().items() if name != "options"}
    return read_survey_part(**given, **options)[0]


def read_survey_part(
    source: Source,
    *,
    alone: bool = True,
    cvs_elsewhere: bool = False,
    for_trend: bool = False,
    **options: Any,
) -> tuple[Surveys, Mask]:
    """As `read_surveys`, for one of several files; and which surveys still need a CV.

    Unless it is `alone`, a file may hold only relative series. With `cvs_elsewhere`, a survey may
    have no precision, and takes a CV of 1 until a covariance matrix gives it one. `for_trend`,
    any count will do, in any unit, and is relative unless the file or the user says otherwise.
    """
    options["interval_level"] = _as_percent(options.get("interval_level"))
    table = open_table("surveys", source, options)
    series.find_labels(table)
    indices, relative = table.roles.pop("index_column"), several(table.given["relative"])
    unmarked = not table.role("kind") and not relative
    groups.check_same_subject(table)
    estimate = table.role("estimate") or (_count_column(table) if for_trend else None)
    if not estimate:
        absolute = unmarked and not (indices or for_trend)
        estimate = _estimate_column(table, optional=bool(indices), unmarked=absolute)

    values = list(filter(None, [estimate, *indices]))
    precisions = [find_columns(table, column, values, elsewhere=cvs_elsewhere) for column in values]
    as_opened = table.rows, table.years, table.missing
    studies = _studies_of_indices(table, estimate)
    parts = []
    for column, own in zip(values, precisions, strict=True):
        _keep_surveys(table, column, own.used(), alone=not indices)
        if column is not estimate:
            # The rows' series and kinds are those of the estimate.
            table.roles, relative = {"index_column": [column]}, []
        free_unit = column is not estimate or (for_trend and unmarked)
        default = "relative" if free_unit or words(column.heading) & v.RELATIVE else "absolute"
        names, kinds = series.series_and_kinds(table, relative, default)
        if free_unit and not table.role("series"):
            names = np.full(len(names), column.label)
            if studies and studies.varies:
                names = np.array([f"{column.label} {text}".strip() for text in studies.texts])
            if for_trend:  # a column may still say that only some rows are an index
                series.check_none_is_called_relative(table, [c for c in table.unused() if c.varies])
        if for_trend:
            units.check_proportional(table, column)
        if not free_unit and ("absolute" in kinds or table.given["scale"] is not None):
            units.check_units(table, [column], kinds == "absolute")
        estimates, cvs = precision.estimates_and_cvs(table, column, own, elsewhere=cvs_elsewhere)
        if column is estimate:
            check_bounds(table, column, estimates, cvs)
        if column.words & v.GROUPS and "absolute" in kinds and table.given["scale"] is None:
            table.note(f"column {column} is read as whales, though its name speaks of groups.")
        units.check_size_of_estimates(table, column, estimates, kinds == "absolute")
        bare, cvs = np.isnan(cvs), np.nan_to_num(cvs, nan=1.0)
        likeness.check_independent(table, names, estimates, cvs)
        likeness.check_one_series(table, names, kinds)
        scale = 1.0 if free_unit else table.scale
        parts.append((table.years, estimates * scale, cvs, names, kinds, bare))
        if indices:  # each has rows of its own
            table.rows, table.years, table.missing = as_opened

    joined = [np.concatenate(each) for each in zip(*parts, strict=True)]
    years, estimates, _, names, kinds, _ = joined
    if alone and (kinds == "relative").all():
        problem = "every series is relative, so nothing gives the size of the stock."
        raise table.error(f"{problem} Add an absolute estimate, or mark fewer series as relative.")
    order = np.lexsort((estimates, years, names, kinds))
    years, estimates, cvs, names, kinds, bare = (each[order] for each in joined)
    return finish(table, Surveys(years, estimates, cvs, series=names, kind=kinds)), bare


def _studies_of_indices(table: Table, estimate: Column | None) -> Column | None:
    """The user's column of series, if it differs among rows that hold only an index."""
    if not (column := table.role("series")) or not column.named:
        return None
    estimates = estimate.texts if estimate else [""] * len(table.rows)
    labels = {x for x, size in zip(column.texts, estimates, strict=True) if x and not size}
    return column if len(labels) > 1 else None


def _as_percent(level: float | None) -> float | None:
    if level is not None:
        level = checked_number("the intervals' level", level, above=0, below=100)
        level *= 100 if level < 1 else 1
        if level < 50:
            raise HumpbackError(f"the intervals' level must be at least 50%, not {level:g}%")
    return level


def _count_column(table: Table) -> Column | None:
    """The only column of numbers that is not effort or precision, whatever it counts."""
    numeric = [c for c in table.without(v.TIME) if c.holds_numbers and not c.precision]
    counts = [c for c in numeric if not (c.sorts_rows or v.is_named(c.words, v.EFFORT, v.COUNTED))]
    if len(counts) != 1 or counts[0].words & v.CATCH - {"capture"}:
        return None
    return table.choose("count", counts[0], numeric)


def _named_estimates(
    table: Table, numeric: list[Column], size: dict[Column, float]
) -> list[Column]:
    """Beside "Abundance" or a larger "N", "n" is a sample size and "Index" a row number."""
    named = [c for c in table.called(v.ESTIMATE, _ESTIMATE_FILLER) if not c.precision]
    named = [c for c in named if c.header != "n" or c is max(named, key=size.__getitem__)]
    plain = [c for c in named if c.words & {"estimate", "abundance"}]
    weak = [c for c in named if c.words in ({"n"}, {"index"})]
    if plain and len(plain) + len(weak) == len(named):
        return plain
    if named and named == weak:  # they may be so beside other names, too
        sure = all(c.header == "N" for c in weak)
        rivals = [c for c in numeric if not sure or c.words & {"estimate", "abundance"}]
        return [c for c in rivals if c not in weak] + weak
    return named


def _estimate_column(table: Table, *, optional: bool, unmarked: bool) -> Column | None:
    size = {c: float(np.nansum(rough(c))) for c in table.unused() if not c.precision}
    numeric = [c for c in size if c.holds_numbers]
    named = _named_estimates(table, numeric, size)
    found = [c for c in named if re.search(r"\d", "".join(c.texts))] or numeric or named
    best = [c for c in found if not c.words & v.BOUNDS]  # as "Best" beside "Minimum"
    if len(best) == 1 and all(size[c] / 3 <= size[best[0]] <= 3 * size[c] for c in found):
        species = [c for c in numeric if v.is_named(c.words, v.WHALES, v.COUNT)]
        found = best + second_estimates(table, best[0]) + (species if species[1:] else [])
    if not found and optional:
        return None
    if not found:
        raise table.error("it has no column of estimates.")
    if unmarked and not any(words(c.heading) & v.RELATIVE for c in found):
        series.check_captions(table)
    if len(found) > 1 or found[0].words & v.NOT_AN_ESTIMATE:
        if all(units.stated_unit(c.heading) for c in found):
            units.check_units(table, found)  # before naming a column settles it
        question = f"which of {listed(found, most=60)} is" if found[1:] else f"is {found[0]}"
        pods = any(column.words & v.GROUPS for column in found)
        caution = " Groups are not whales: first multiply them by their mean size." if pods else ""
        raise table.error(
            f"{question} the estimate of the whole stock? Name that column with "
            f"{table.option('estimate_column')}, and each column that is an index with "
            f"{table.option('index_column')}.{caution}"
        )
    return table.choose("estimate", found[0], numeric, guessed=found[0] not in named)


def _keep_surveys(table: Table, estimate: Column, own: PrecisionColumns, *, alone: bool) -> None:
    """Keep the rows that have this estimate. If it is `alone`, the rest have no survey at all."""
    declared = np.array([bool(table.missing) and not text for text in estimate.texts])
    table.missing = table.missing | BLANKS
    read = filter(None, (estimate, own.cv, own.se, own.lower))
    blank = np.array([[not text for text in column.texts] for column in read])
    empty = declared | blank.all(axis=0)
    if blank[0].all():
        raise estimate.error("it holds no estimates.")
    # Numbers in the years with no estimate may be another series.
    spare = [c for c in table.without(_NOT_AN_INDEX) if not (c.precision or c.sorts_rows)]
    others = [c for c in spare if any(map(is_number, compress(c.texts, blank[0])))]
    if others and alone and not estimate.named:
        raise table.error(
            f"some years have no estimate, but have numbers in {listed(others)}. Name each "
            f"column that is an index of abundance with {table.option('index_column')}, "
            f"and any other with {table.option('ignore_column')}."
        )
    estimate.refuse(blank[0] & ~empty, "the estimate is missing. Supply it, or empty the row.")
    if empty.any() and alone:
        table.note(f"rows with no estimate are left out: {runs(table.years[empty])}.")
    table.keep(~empty, "no estimate" if alone else None)
