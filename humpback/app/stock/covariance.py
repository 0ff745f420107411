"""Reading the covariance matrix of a survey series' logarithms: a row and a column a year."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from humpback.app.tables.cells import Cell, is_number, readings
from humpback.app.tables.files import Row
from humpback.app.tables.messages import note, quoted, runs, suggestion
from humpback.app.tables.sheets import plain_rows
from humpback.errors import HumpbackError
from humpback.observations import Surveys

_LARGEST_VARIANCE = np.log1p(2.0**2)  # that of a CV of 2


def with_covariance(
    surveys: Surveys, without_cv: NDArray[np.bool_], files: Path | Mapping[str, Path], source: Path
) -> Surveys:
    """Give each named series its matrix. A lone file goes to the series that has its years."""
    years = {
        name: surveys.years[surveys.series == name].tolist() for name in surveys.series.tolist()
    }
    named: dict[str | None, Path] = (
        {None: files} if isinstance(files, Path) else dict(files.items())
    )
    matrices = {}
    for given, path in named.items():
        matrix = read_covariance(path)
        matching = [name for name in years if set(years[name]) == set(matrix.index)]
        if given is None and len(matching) != 1:
            raise HumpbackError(
                f"{path} has the years {runs(matrix.index)}, as do {len(matching) or 'none'} of "
                f"the series in {source}. Name its series in a stock file, as in "
                "'log_covariance: {SERIES: FILE}'."
            )
        name = given or matching[0]
        if name not in years:
            raise HumpbackError(f"{source} has no series {quoted(name)}. {suggestion(name, years)}")
        if absent := set(years[name]) - set(matrix.index):
            raise HumpbackError(f"{path} lacks {runs(absent)}, which {quoted(name)} has.")
        if len(set(years[name])) < len(years[name]):
            raise HumpbackError(f"{quoted(name)} has a year twice, so {path} cannot describe it.")
        matrices[name] = matrix.loc[years[name], years[name]].to_numpy()
        note(f"{path} gives the CVs and correlations of the series {quoted(name)}.")
    if (bare := without_cv & ~np.isin(surveys.series, list(matrices))).any():
        raise HumpbackError(
            f"{source}: the series {quoted(surveys.series[bare][0])} has no CV, SE or interval for "
            f"{runs(surveys.years[bare].tolist())}, and no covariance matrix."
        )
    return replace(surveys, log_covariance=matrices)


def read_covariance(path: Path) -> pd.DataFrame:
    """The matrix, with years as its index and columns. One triangle may be left blank."""
    place, rows = plain_rows(path, "covariance")
    header = next((row for row in rows if _header_years(row)), None)
    if header is None:
        raise HumpbackError(
            f"{place} has no row of years. Put the surveys' years above the matrix's columns, "
            "and beside its rows."
        )
    years = _header_years(header)
    if len(set(years)) < len(years):
        raise HumpbackError(f"{place}, row {header.number}: a year appears twice.")
    body = [r for r in rows if r.number > header.number and any(map(is_number, r.cells))]
    if len(body) != len(years):
        raise HumpbackError(f"{place} has {len(years)} years across, but {len(body)} rows below.")
    labelled = all(_year(row.at(0)) for row in body)
    down = [_year(row.at(0)) for row in body] if labelled else years
    if set(down) != set(years):
        raise HumpbackError(
            f"{place} has the years {runs(years)} across, but {runs(map(int, down))} down."
        )
    values = _numbers(place, body, first=1 if labelled else 0, count=len(years))
    matrix = pd.DataFrame(values, index=down, columns=years).loc[years]
    matrix = matrix.fillna(matrix.T)
    if len(gaps := np.argwhere(matrix.isna())):
        row, column = gaps[0]
        raise HumpbackError(f"{place} has no covariance for {years[row]} and {years[column]}.")
    variances = np.diag(matrix)
    if (variances == 1).all() or (variances > _LARGEST_VARIANCE).any():
        raise HumpbackError(
            f"{place} has {variances.max():,g} on its diagonal, so it seems to hold correlations, "
            "or the covariances of the estimates themselves. Give those of their logarithms."
        )
    return matrix


def _year(cell: Cell) -> int:
    """The year that a label gives, or 0. R writes the column 1999 as X1999."""
    found = re.fullmatch(r"X?([12]\d{3})(?:[.,]0+)?", str(cell))
    return int(found[1]) if found else 0


def _header_years(row: Row) -> list[int]:
    cells = [cell for cell in row.cells if cell != ""]
    years = [_year(cell) for cell in cells]
    if not years[0]:  # a heading for the rows' labels
        del years[0]
    return years if len(years) > 1 and all(years) else []


def _numbers(place: str, body: list[Row], first: int, count: int) -> list[list[float]]:
    marks, table = {".", ","}, []
    for row in body:
        if any(cell != "" for cell in row.cells[first + count :]):
            raise HumpbackError(f"{place}, row {row.number}: it has more than {count} values.")
        cells = [row.at(first + column) for column in range(count)]
        table.append([dict.fromkeys(".,", np.nan) if c == "" else readings(c) for c in cells])
        for cell, reading in zip(cells, table[-1], strict=True):
            marks &= set(reading)
            if not marks:
                raise HumpbackError(
                    f"{place}, row {row.number}: {quoted(cell)} is not a number like the others."
                )
    # Where both marks fit, one takes 1,025 for a thousand, which no such covariance can be.
    versions = ([[reading[mark] for reading in row] for row in table] for mark in sorted(marks))
    return min(versions, key=lambda values: np.nan_to_num(np.abs(values)).max())
