"""Reading estimates of vital rates as studies publish them: one to a row, each with its error."""

import math
import re
from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from humpback.app.growth import vital_rate_names as names
from humpback.app.tables.cells import as_text, readings, words
from humpback.app.tables.files import Row, as_path, frame_rows
from humpback.app.tables.messages import listed, note, option, quoted, runs, suggestion
from humpback.app.tables.sheets import plain_rows
from humpback.app.tables.table import Source
from humpback.errors import HumpbackError, checked_number
from humpback.models.uncertain_growth import checked_estimates
from humpback.observations import NORMAL_95

_KIND = "vital_rates"
_NO_VALUE = {"", "na", "n/a", "nan", "-", "–", "—"}
_A_NUMBER = r"(\d*[.,]?\d+(?: ?%)?)"
_RANGE = rf"{_A_NUMBER}(?: ?[-–—;] ?| to |, ){_A_NUMBER}"
_INTERVAL = re.compile(rf"[(\[]? ?{_RANGE} ?[)\]]?")
_WITH_INTERVAL = re.compile(rf"(?i){_A_NUMBER} ?[(\[] ?(?:95 ?% ?C\w+\W*)?{_RANGE} ?[)\]]")
_WITH_ERROR = re.compile(
    rf"(?i){_A_NUMBER} ?(?:[(\[]|±|\+/?-) ?(?:(SE|CV)[ =:]*)?{_A_NUMBER}[)\]]?"
)
_OTHER_LEVEL = re.compile(r"(?i)\b(50|80|90|99) ?% ?(C[IL]|CrI|HPD|conf|cred|interval|limit)")


def read_vital_rates(
    source: Source,
    *,
    population: str | None = None,
    skip_row: int | Collection[int] = (),
    sheet: str | None = None,
) -> dict[str, pd.DataFrame]:
    """Read a table of estimates of vital rates, as arguments for `draw_growth`.

    Each row has a ``quantity``, such as "survival" or "calving interval", and its ``estimate``,
    with an ``se``, a ``cv``, or the ``lower`` and ``upper`` ends of its 95% interval. What the
    reader assumes, it says in an `InputNote` warning.

    Parameters
    ----------
    source
        A path to a CSV, TSV, xlsx or xls file, or a DataFrame.
    population
        Keep only the rows with this name in the column ``population``.
    skip_row
        The numbers of rows to leave out, as a spreadsheet shows them.
    sheet
        The workbook's sheet.
    """
    if isinstance(source, pd.DataFrame):
        place = "the vital rates DataFrame"
        rows = frame_rows(source, place)
    else:
        place, rows = plain_rows(as_path(source), _KIND, sheet=sheet, fitness=names.fitness)
    skipped = set(skip_row) if isinstance(skip_row, Collection) else {skip_row}
    if absent := skipped - {row.number for row in rows}:
        raise HumpbackError(f"{place} has no row {min(absent)} to leave out.")
    header, columns = names.find_header(rows, place)
    rows = [row for row in rows if row.number not in skipped]
    for row in rows:
        if _OTHER_LEVEL.search(row.text):
            raise HumpbackError(f"{place}, row {row.number}: {names.ONLY_95}")
    records = _records(rows, header, columns, place)
    if population is not None:
        records = _of_population(records, population, place)

    found: dict[str, dict[int, dict[str, float]]] = {}
    faults = {}
    for number, cells in records.items():
        try:
            if _number(cells, "weight") != 0:
                measure = names.measure(cells["quantity"])
                error_in_cell = words(header.at(columns["estimate"])) & {"se", "cv"}
                estimate = _estimate(measure, _split(cells, error_in_cell))
                found.setdefault(names.QUANTITIES[measure], {})[number] = estimate
        except HumpbackError as error:
            faults[number] = f"{place}, row {number}: {error}."
    if faults:
        advice = [f"Correct a row, or leave it out with {option(_KIND, 'skip_row', 'N')}."]
        if not all(names.is_measure(records[number]["quantity"]) for number in faults):
            advice.append(f"The quantities are {listed(names.QUANTITIES)}.")
        raise HumpbackError("\n".join([*list(faults.values())[:12], *advice]))
    if not found:
        raise HumpbackError(f"{place} has a header but no estimates to use.")
    _note_assumptions(place, records, found)
    return {name: pd.DataFrame.from_dict(own, orient="index") for name, own in found.items()}


def _records(
    rows: Iterable[Row], header: Row, columns: dict[str, int], place: str
) -> dict[int, dict[str, str]]:
    """The cells of each row of data by their roles, under the row's number."""
    records, remarks = {}, []
    for row in rows:
        if row.number <= header.number or row.cells == header.cells:
            continue
        cells = {role: as_text(row.at(column)) for role, column in columns.items()}
        cells = {role: "" if x.casefold() in _NO_VALUE else x for role, x in cells.items()}
        is_remark = len(row.filled) == 1 and not names.is_measure(cells["quantity"])
        if is_remark or row.filled[0].startswith("#"):
            remarks.append(row.number)
        elif any(row.cells[len(header.cells) :]):
            raise HumpbackError(
                f"{place}, row {row.number}: it has more cells than the header. Put quotation "
                "marks round any cell that holds the separator."
            )
        else:
            records[row.number] = cells
    if remarks:
        note(f"{place}: left out as remarks: row {runs(remarks)}.")
    return records


def _of_population(
    records: dict[int, dict[str, str]], wanted: str, place: str
) -> dict[int, dict[str, str]]:
    known = {n: cells["population"] for n, cells in records.items() if cells.get("population")}
    if not known:
        raise HumpbackError(f'{place} has no column "population" to choose rows by.')
    if not (kept := [n for n, name in known.items() if name.casefold() == wanted.casefold()]):
        hint = suggestion(wanted, known.values())
        raise HumpbackError(f"{place} has no population {quoted(wanted)}. {hint}")
    if unnamed := records.keys() - known.keys():
        note(f"{place}: left out, as of no population: row {runs(unnamed)}.")
    return {number: records[number] for number in kept}


def _split(cells: dict[str, str], error_in_cell: frozenset[str]) -> dict[str, str]:
    """Take apart cells such as "0.96 (0.94-0.98)", "0.96 (SE 0.01)" and "0.94-0.98"."""
    parts: dict[str, str] = {}
    if found := _WITH_INTERVAL.fullmatch(cells["estimate"]):
        parts = dict(zip(("estimate", "lower", "upper"), found.groups(), strict=True))
    elif found := _WITH_ERROR.fullmatch(cells["estimate"]):
        kinds = {found[2].casefold()} if found[2] else error_in_cell
        if len(kinds) != 1:
            raise HumpbackError(
                f"{quoted(found[0])} does not say what its error is: put it in a column of its own"
            )
        parts = {"estimate": found[1], min(kinds): found[3]}
    if interval := cells.get("interval"):
        if not (found := _INTERVAL.fullmatch(interval)):
            raise HumpbackError(f"{quoted(interval)} is not an interval, such as 0.94-0.98")
        parts |= {"lower": found[1], "upper": found[2]}
    # In "94-98%" or "96 ± 1%" the sign belongs to every number.
    texts = [parts.get("estimate", cells["estimate"]), *parts.values()]
    if "cv" not in parts and any("%" in text for text in texts):
        parts = {role: f"{text.rstrip('% ')}%" for role, text in parts.items()}
    return cells | parts


def _number(cells: dict[str, str], role: str) -> float:
    if not (text := cells.get(role, "")):
        return math.nan
    if not (values := readings(text).values()):
        raise HumpbackError(f"{quoted(text)} is not a number")
    return min(values, key=abs)  # no vital rate has thousands, so 8,780 is 8.78


def _estimate(measure: str, cells: dict[str, str]) -> dict[str, float]:
    """One row as an estimate of an argument of the growth equation, with its 95% interval."""
    if not cells["estimate"]:
        raise HumpbackError(f"the estimate of {measure} is missing")
    estimate, lower, upper = (_number(cells, role) for role in ("estimate", "lower", "upper"))
    if measure not in names.IN_YEARS and estimate > 1:
        raise HumpbackError(f"{measure} is a share, such as 0.5 or 50%, and not {estimate:g}")
    se = _standard_error(measure, cells, estimate) if math.isnan(lower) else math.nan
    if measure == "calving interval":
        checked_number("a calving interval", estimate, at_least=1)
        if se >= 0:
            lower, upper = estimate - NORMAL_95 * se, estimate + NORMAL_95 * se
        # No female calves twice a year, whatever an interval's lower end says.
        estimate, lower, upper = (1 / np.maximum([estimate, upper, lower], 1)).tolist()
        se = math.nan
    elif measure in names.COMPLEMENTS:
        estimate, lower, upper = 1 - estimate, 1 - upper, 1 - lower
    given = {"estimate": estimate, "se": se, "lower": lower, "upper": upper}
    row = checked_estimates(names.QUANTITIES[measure], given | {"weight": _number(cells, "weight")})
    return {name: values.item() for name, values in row._asdict().items()}


def _standard_error(measure: str, cells: dict[str, str], estimate: float) -> float:
    if cells.get("se"):
        return checked_number("the SE", _number(cells, "se"), at_least=0)
    if cells.get("cv"):
        cv = checked_number("a CV (0.2 or 20%)", _number(cells, "cv"), at_least=0, at_most=1)
        return estimate * cv
    if not cells.get("sd"):
        return math.nan
    if measure not in names.IN_YEARS or not cells.get("n"):
        raise HumpbackError(
            'an SD may be the error of the estimate (put it under "se"), or the spread among '
            'whales of an age or an interval (give their number under "n")'
        )
    sd = checked_number("the SD", _number(cells, "sd"), at_least=0)
    count = checked_number("n", max(readings(cells["n"]).values(), default=math.nan), at_least=2)
    return sd / math.sqrt(count)


def _note_assumptions(
    place: str, records: dict[int, dict[str, str]], found: dict[str, dict[int, dict[str, float]]]
) -> None:
    used = {number: estimate for own in found.values() for number, estimate in own.items()}
    counts = (f"{len(own)} of {name.replace('_', ' ')}" for name, own in found.items())
    note(f"{place}: the estimates read are {listed(counts)}.")
    if unweighted := records.keys() - used.keys():
        note(f"{place}: left out, with a weight of 0: row {runs(unweighted)}.")
    if exact := [n for n, estimate in used.items() if estimate["lower"] == estimate["upper"]]:
        note(f"{place}: taken as exact, for want of an error: row {runs(exact)}.")
    errors = ("lower", "interval", "se", "cv")
    with_sd = [n for n in used if records[n].get("sd")]
    if spreads := [n for n in with_sd if not any(map(records[n].get, errors))]:
        note(f"{place}: the SE is taken as the SD over the square root of n: row {runs(spreads)}.")
    if pregnant := [n for n in used if names.measure(records[n]["quantity"]) == "pregnancy rate"]:
        note(f"{place}: every pregnancy is taken to end in a birth: row {runs(pregnant)}.")
    populations = dict.fromkeys(filter(None, (records[n].get("population") for n in sorted(used))))
    if len(populations) > 1:
        choice = option(_KIND, "population", "NAME")
        note(
            f"{place}: the estimates of {listed(map(quoted, populations), most=4)} are pooled, so "
            f"the result is no one population's. Choose one with {choice}."
        )
