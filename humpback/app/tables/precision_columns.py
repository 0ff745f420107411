"""Which columns give an estimate's precision: its own CV, standard error or interval."""

import re
from itertools import pairwise
from typing import NamedTuple

from humpback.app.tables import units
from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import is_number, words
from humpback.app.tables.groups import or_ignore
from humpback.app.tables.messages import listed
from humpback.app.tables.numbers import are_of_a_size, rough
from humpback.app.tables.table import Column, Table

_OF_ANY = v.vocabulary(
    "of the on in as for estimate est n nhat hat obs abundance abund total ratio mean "
    "estimated survey sampling approx"
)
_CV_FILLER = v.PERCENT | v.vocabulary("var fraction proportion decimal relative standard error")
_SE_FILLER = v.LOG | v.vocabulary("standard error err dev deviation whales scale natural e")
_OWN_WORDS = {"cv": v.CV | _CV_FILLER, "se": v.SE | _SE_FILLER}
_OWN_WORDS |= {end: names | v.INTERVAL_FILLER for end, names in v.ENDS.items()}
_NO_RIVAL = v.NOT_AN_ESTIMATE | v.TIME | v.SOURCE | v.RELATIVE | {"uncorrected", "raw", "esw"}
_NO_RIVAL -= {"revised", "updated"}
_PAIR = re.compile(r"(.*?\d\W?) ?(?:[(\[] ?(?:(?:CV|SE)\W*)?(\.?\d.*?) ?[)\]]|(?:±|\+/?-) ?(\d.*))")
_RANGE = re.compile(r"[(\[ ]*(\d.*?)(?:[-–—;]| to |, ) ?(\d.*?)[)\] ]*")


class PrecisionColumns(NamedTuple):
    cv: Column | None = None
    se: Column | None = None
    lower: Column | None = None
    upper: Column | None = None

    def used(self) -> "PrecisionColumns":
        return PrecisionColumns(*(column if column and column.used else None for column in self))


def _candidates(table: Table, kind: str) -> list[Column]:
    return [column for column in table.unused() if column.precision == kind and any(column.texts)]


def second_estimates(table: Table, estimate: Column) -> list[Column]:
    """Other columns of about its size that have a precision of their own, or correct it."""
    measures = [column for column in table.unused() if column.precision]
    twice = len({column.precision for column in measures}) < len(measures)
    following = {before: c for before, c in pairwise(table.columns) if c in measures}
    found = []
    for column in table.unused():
        if column.precision or column is estimate:
            continue
        after = {following[c].precision: c for c in (column, estimate) if c in following}
        paired = after.keys() == {"cv", "se"}
        if "lower" in after and column in following and estimate in following:
            other = column if after["lower"] is estimate else estimate  # is it below that interval?
            paired = bool((rough(other) < rough(following[after["lower"]])).all())
        named_in = any((column.words - estimate.words) & each.words for each in measures)
        precise = (paired and column.header != "n") or (twice and (column in following or named_in))
        rival = (precise and not column.words & _NO_RIVAL) or column.words & v.CORRECTED
        if rival and are_of_a_size(column, estimate):
            found.append(column)
    return found


def own_columns(table: Table, kind: str, estimate: Column, rivals: list[Column]) -> list[Column]:
    """The columns of this `kind` whose every word is understood, and fits this estimate.

    `rivals` are the other columns of estimates, each of which may have a precision of its own.
    """
    ours, plain = estimate.words | words(estimate.unit), _OWN_WORDS[kind]
    ours |= {word[1:] for word in ours if re.fullmatch("n.", word)}  # "CVc" is that of "Nc"
    others = [column for column in rivals + table.unused() if not column.precision]
    general = _OF_ANY.difference(*(column.words for column in others)) | {"of"}
    # In "N, g(0), CV" the CV may be that of g(0).
    components = [column for column in others if column.words & v.COMPONENTS - ours]
    claimed = [column for before, column in pairwise(table.columns) if before in components]
    specific: list[Column] = []
    unmarked: list[Column] = []
    for column in _candidates(table, kind):
        name = words(column.heading)
        rest = name - plain - (v.numerals(name) if kind in v.ENDS else frozenset())
        if kind != "cv" and units.multiple(column.heading):
            rest -= v.THOUSAND_IN_A_HEADER.union(
                *v.MULTIPLES.values(), v.numerals(name), {"x", "s"}
            )
        shared = rest & ours | {w for w in rest for x in ours if len(w) > 2 and x.startswith(w)}
        if rest - shared <= general and (shared or column not in claimed):
            (specific if shared else unmarked).append(column)
    unmarked = [c for c in unmarked if len(c.header) > 1] or unmarked  # "L" beside "LCL" is effort
    if rivals or len({column.words for column in unmarked}) < len(unmarked):
        # In "N, CV, Index, CV", each belongs to the estimate on its left.
        later = [column for column in rivals or others if column > estimate]
        near = [column for column in table.columns if not later or column < min(later)]
        unmarked = [c for c in unmarked if c in near and c > estimate]
        specific = [c for c in specific if c in near or not c.words - plain <= _OF_ANY]
    return specific + unmarked


def find_columns(
    table: Table, estimate: Column, values: list[Column], *, elsewhere: bool
) -> PrecisionColumns:
    """The precision of one of the columns of `values`, unless it is to be found `elsewhere`.

    Those that it leaves unused are not read, but only check the rest.
    """
    rivals = [column for column in values if column is not estimate]
    if any(before is estimate and c.precision for before, c in pairwise(table.columns)):
        rivals += second_estimates(table, estimate)
    own = {kind: own_columns(table, kind, estimate, rivals) for kind in PrecisionColumns._fields}
    if estimate is not values[0]:  # to which alone the columns that the user named belong
        table.roles |= {f"{kind}_column": [] for kind in own}
    cv, se, lower, upper = named = PrecisionColumns(*map(table.role, own))
    if not any(named):
        cv = table.role("cv", own["cv"])
        if not cv or not all(map(is_number, cv.cells)):
            se = table.role("se", own["se"])
    if not (named.cv or named.se):
        lower, upper = table.role("lower", own["lower"]), table.role("upper", own["upper"])
    ends = list(filter(None, (lower, upper)))
    # Stock files give a default CV in place of a "90%" interval, and must keep their results.
    unusual = any(end.words & {"50", "80", "90", "99"} and not end.named for end in ends)
    default = table.given["default_cv"]
    if passed_over := unusual and default and not table.given["interval_level"]:
        level = table.option("interval_level")
        table.note(f"the default CV stands in for {listed(ends)}. To use them, give {level}.")
    for end in ends:
        end.used = len(ends) == 2 and not passed_over
    if not (cv or se or (lower and lower.used)):
        _check_none_is_needed(table, estimate, default is not None or elsewhere)
    only = (found[0] if len(found) == 1 else None for found in own.values())
    return PrecisionColumns(*(given or found for given, found in zip(named, only, strict=True)))


def _check_none_is_needed(table: Table, estimate: Column, assumed: bool) -> None:
    kinds = ("cv",) if assumed else PrecisionColumns._fields
    doubtful = [column for kind in kinds for column in _candidates(table, kind)]
    if assumed and not doubtful:
        return
    doubt = f" {listed(doubtful)} may be that of something else." if doubtful else ""
    assume = or_ignore(table) if assumed else f"Or assume one: {table.option('default_cv')}."
    problem = f"no column plainly gives the precision of {estimate}.{doubt}"
    raise table.error(f"{problem} {name_its_own(table)} {assume}")


def name_its_own(table: Table) -> str:
    cv, se, lower, upper = (table.option(f"{kind}_column") for kind in PrecisionColumns._fields)
    return f"Name the estimate's own with {cv}, with {se}, or with {lower} and {upper}."


def split_cells(table: Table) -> None:
    """Make columns of cells like "10,032 (0.11)" under "N (CV)", and "4,993-10,167" under "CI"."""
    for column in table.unused():
        header = re.fullmatch(r"(.+?) ?(?:[(\[]|±|\+/?-) ?(.+?)[)\]]?", column.header)
        if not header or not (v.precision_role(words(header[2])) or words(header[2]) & v.INTERVAL):
            continue
        if any(pairs := [_PAIR.fullmatch(text[:99]) for text in column.texts]):
            column.rename([header[1]])
            column.fill(
                [p[1].strip() if p else x for p, x in zip(pairs, column.texts, strict=True)]
            )
            taken = any(other.label == header[2] for other in table.columns)
            name = f"{header[2]} {header[1]}" if taken else header[2]
            added = table.add_column(name, name, column.order + 0.5)
            added.fill([p[2] or p[3] if p else "" for p in pairs])
    for column in table.unused(lambda name: name & v.INTERVAL and not v.precision_role(name)):
        if ends := range_ends(column):
            column.used = True
            for end, cells, before in zip(v.ENDS, ends, (0.2, 0.1), strict=True):
                label, name = f"{column.label} {end}", f"{column.heading} {end}"
                table.add_column(label, name, column.order - before).fill(cells)


def range_ends(column: Column) -> list[list[str]]:
    """The lower and the upper ends, if any cell is like "829-2433". Other cells stay whole."""
    texts = column.texts
    if not any(pairs := [_RANGE.fullmatch(text[:99]) for text in texts]):
        return []
    return [[p[n].strip() if p else x for p, x in zip(pairs, texts, strict=True)] for n in (1, 2)]
