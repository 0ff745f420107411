"""The precision of estimates, as CVs, from columns of CVs, standard errors or intervals."""

import re

import numpy as np

from humpback.app.tables import units
from humpback.app.tables import vocabulary as v
from humpback.app.tables.cells import words
from humpback.app.tables.measures import Measures, interval_level, lognormal_cv, width
from humpback.app.tables.messages import quoted, runs
from humpback.app.tables.numbers import read_numbers
from humpback.app.tables.precision_columns import PrecisionColumns
from humpback.app.tables.table import Column, Mask, Table
from humpback.arrays import Floats
from humpback.errors import checked
from humpback.observations import MAX_CV, MIN_CV

_NOT_PLAIN_SE = v.LOG | v.PERCENT | {"relative", "half", "twice", "doubled"}
_SURELY_A_FRACTION = 2.0  # a larger CV is more often a percentage
_TOO_PRECISE = 0.005  # no survey of whales has a smaller CV


def _captions_on(table: Table, subject: v.Words) -> list[str]:
    clauses = (c for row in table.captions() for c in re.split(r";|\. (?=[A-Z])", row.text))
    return [clause for clause in clauses if words(clause) & subject]


def _remarks_on(table: Table, subject: v.Words) -> list[str]:
    """The cells that mention `subject`, in columns of remarks or with no name."""
    columns = table.unused(lambda name: not name or name & v.REMARKS)
    return [text for column in columns for text in column.distinct if words(text) & subject]


def _say_percent(texts: list[str]) -> bool:
    return any(words(re.sub(r"\d ?(%|per ?cent)", "", text)) & v.PERCENT for text in texts)


def as_fractions(table: Table, column: Column, cvs: Floats, shown: str | None = None) -> Floats:
    """A column of CVs, in which 20% may be 0.2, 20 or 20%. Other columns may have `shown` which."""
    bare = np.array(["%" not in text for text in column.texts]) & ~np.isnan(cvs)
    doubtful = bare & ((cvs > _SURELY_A_FRACTION) | (cvs > 1).all(where=bare))
    small = (cvs < _TOO_PRECISE) & (cvs >= MIN_CV)
    if (unit := table.given["cv_unit"]) is None and (doubtful | small).any():
        unit = shown
    if unit != "fraction" and shown is None:
        _check_one_unit(column, cvs, bare & (cvs < 1), doubtful)
    as_percent, as_fraction = (table.option("cv_unit", u) for u in ("percent", "fraction"))
    question = f"{{}} may be a percentage ({as_percent}) or not ({as_fraction}). Say which."
    confirm = f"Correct it, or confirm it with {as_fraction}."
    if not unit and (words(column.heading) & v.PERCENT or _say_percent(_captions_on(table, v.CV))):
        column.refuse(bare & (cvs < 1).all(where=bare), question)
        unit = "percent"
    elif not unit:
        remarked = _say_percent(_remarks_on(table, v.CV))  # perhaps of one row only
        if (bare & (cvs < 100 * _TOO_PRECISE)).any() and not remarked:  # too small for percentages
            question = f"{{}} may be a percentage. {confirm}"
        column.refuse(doubtful | (bare & remarked), question)
        column.refuse(small, f"{{}} is a very small CV. {confirm}")
    return _checked(column, np.where(bare & (unit == "percent"), cvs / 100, cvs))


def _check_one_unit(column: Column, cvs: Floats, small: Mask, large: Mask) -> None:
    """No one answer about the unit is right for a column that holds both 0.28 and 22."""
    if small.any() and large.any() and np.median(cvs[large]) > 15 * np.median(cvs[small]):
        both = f"{quoted(column.texts[small.argmax()])} and {{}}"
        column.refuse(large, f"the column mixes units: it has both {both}. Write them all in one.")


def _checked(column: Column, cvs: Floats) -> Floats:
    problem = f"{{}} makes a CV outside the limits, {MIN_CV:g} to {MAX_CV:g}. Correct it."
    column.refuse((cvs < MIN_CV) | (cvs > MAX_CV), problem)
    return cvs


def _from_errors(table: Table, column: Column, errors: Floats, measures: Measures) -> Floats:
    cvs = {"whales": errors / measures.sizes, "log": lognormal_cv(errors)}
    if unit := table.given["se_unit"]:
        return _checked(column, cvs[unit])
    subject = v.SE | {"ses", "error", "errors"}
    said = " ".join([column.heading, *_captions_on(table, subject), *_remarks_on(table, subject)])
    if words(column.heading) & v.PERCENT or re.search(r"(?i)log_? ?(10|2)|base.?10", said):
        raise column.error(
            "a standard error must be in whales, or of the natural logarithm. Convert it; or, if "
            f"it is a share of the estimate, name it with {table.option('cv_column')}."
        )
    if words(column.heading) & v.LOG:
        table.note(f"column {column} is read as the SE of the natural logarithm.")
        return _checked(column, cvs["log"])
    if (unit := measures.unit_of(column)) is None:
        said = re.sub(r"(?i)log.?normal|\d ?%|relative (abund|ind)", "", said)
        spoken_of = bool(words(said) & _NOT_PLAIN_SE)
        small = (cvs["whales"] < _TOO_PRECISE) | ((errors < 1) & (cvs["whales"] < 0.03))
        _check_one_unit(column, cvs["whales"], small & (errors < 2), ~small & (errors > 2))
        doubt = "may not be in whales, by a footnote or remark" if spoken_of else "is very small"
        log, whales = table.option("se_unit", "log"), table.option("se_unit", "whales")
        choice = f"of the logarithm ({log}) or in the estimate's own unit ({whales})"
        problem = f"the SE {{}} {doubt}. Say whether it is {choice}. If it is a CV, rename it."
        column.refuse((errors > 0) & (small | spoken_of), problem)
    return _checked(column, cvs[unit or "whales"])


def _from_interval(table: Table, lower: Column, upper: Column, ratios: Floats) -> Floats:
    if np.isnan(stated := interval_level(lower, upper)):
        raise table.error(
            f"the level of the intervals in {lower} and {upper} is not clear. If they all have one "
            f"level, give it with {table.option('interval_level')}. If not, "
            "give a CV for each estimate."
        )
    table.note(f"each interval is read as the {stated:g}% interval of a lognormal, to give a CV.")
    cvs = lognormal_cv(np.log(ratios) / width(stated))
    narrow = "the interval from {} is very narrow. Correct it, or give its CV."
    lower.refuse((cvs < _TOO_PRECISE) & (table.given["interval_level"] is None), narrow)
    return _checked(lower, cvs)


def estimates_and_cvs(
    table: Table, estimate: Column, own: PrecisionColumns, *, elsewhere: bool
) -> tuple[Floats, Floats]:
    """Each row's CV comes from the first that it has of a CV, a standard error and an interval."""
    if own.cv and own.cv.used and all(own.cv.texts):
        for column in filter(None, (own.se, own.lower, own.upper)):
            column.used = False
    cv, se, lower, upper = used = own.used()
    estimates, cvs, errors, lows, highs = read_numbers(table, estimate, *used, cv=cv)
    remedy = f"If 0 means no survey, say so with {table.option('missing', '0')}."
    estimate.refuse(estimates == 0, f"an estimate of 0 cannot be lognormal. {remedy}")
    for column in filter(None, (se, lower, upper)):
        units.check_same_unit(table, [estimate, column])
        if units.multiple(column.heading) and not units.multiple(estimate.heading):
            raise column.error("it is not in the estimates' unit. Convert it.")
    measures = Measures(estimate, estimates, own)
    if cv:
        cvs = as_fractions(table, cv, cvs, measures.unit_of(cv))
    if se and (needed := np.isnan(cvs) & ~np.isnan(errors)).any():
        errors[~needed] = np.nan
        cvs = np.fmin(cvs, _from_errors(table, se, errors, measures))
    if lower and upper and (needed := np.isnan(cvs) & ~np.isnan(lows + highs)).any():
        problem = "the interval from {} must start above 0 and contain the estimate. Correct it."
        lower.refuse(needed & ~((lows > 0) & (lows < estimates) & (estimates < highs)), problem)
        lows[~needed] = np.nan
        cvs = np.fmin(cvs, _from_interval(table, lower, upper, highs / lows))
    measures.check(cvs, cv or se or lower or estimate)
    if (assumed := np.isnan(cvs)).any() and (default := table.given["default_cv"]) is not None:
        cvs[assumed] = checked("the default CV", default, above=0, at_most=2)
        table.note(f"a CV of {cvs[assumed][0]:g} is assumed for {runs(table.years[assumed])}.")
    elif not elsewhere:
        remedy = f"Supply one, or assume one with {table.option('default_cv')}."
        estimate.refuse(assumed, f"{{}} has no CV, SE or interval. {remedy}")
    return estimates, cvs
