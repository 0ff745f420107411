"""One file that holds the same draws throughout: a table for R, or netCDF for ArviZ."""

import io
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from humpback.app.folders import write_whole
from humpback.app.stock.stock import Stock
from humpback.arrays import Years
from humpback.assessment.assessment import Assessment
from humpback.errors import HumpbackError


def check_export(stock: Stock, path: Path) -> None:
    """Raise now, and not after the fit, if the export could not be written."""
    if path.suffix.lower() not in (".csv", ".nc"):
        raise HumpbackError(f"The export {path} must end in .csv, or in .nc for netCDF.")
    if path.suffix.lower() == ".nc" and not (find_spec("h5netcdf") and find_spec("h5py")):
        raise HumpbackError("netCDF needs two more packages. Run: pip install h5netcdf h5py")
    if path.is_dir() or not path.parent.is_dir():
        raise HumpbackError(f"The export {path} must be a file in a folder that exists.")
    if path.exists() and any(map(path.samefile, stock.files.contents)):
        raise HumpbackError(f"The export {path} would replace one of the stock's data files.")


def write_export(stock: Stock, result: Assessment, path: Path) -> int:
    """Write the file wholly or not at all, and return the number of its draws."""
    draws = result.joint_draws(**stock.projection, seed=result.settings.seed)
    if path.suffix.lower() == ".nc":
        content = _as_netcdf(draws)
    else:
        content = draws.to_csv(index=False, lineterminator="\n").encode()
    write_whole(path, content)
    return len(draws)


def _as_netcdf(draws: pd.DataFrame) -> bytes:
    """The layout of ArviZ's InferenceData, with one chain."""
    import h5netcdf

    about = ["source_row", "weight"]
    yearly = draws.filter(regex=r"^(trajectory|projection)\[")
    parameters = draws.drop(columns=[*about, "effective_sample_size", *yearly])
    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        for title, table in {"posterior": parameters, "sample_stats": draws[about]}.items():
            group = file.create_group(title)
            group.attrs["effective_sample_size"] = int(draws["effective_sample_size"].iloc[0])
            _add_axis(group, "chain", np.arange(1))
            _add_axis(group, "draw", np.arange(len(draws)))
            for label, column in table.items():
                name = re.sub(r"[/\x00-\x1f]", "_", str(label))  # what netCDF forbids in a name
                group.create_variable(name, ("chain", "draw"), data=[column])
        for name, axis in {"trajectory": "year", "projection": "future_year"}.items():
            table, group = yearly.filter(like=name), file["posterior"]
            _add_axis(group, axis, table.columns.str.strip(f"{name}[]").astype(int).to_numpy())
            group.create_variable(name, ("chain", "draw", axis), data=[table])
    return content.getvalue()


def _add_axis(group: Any, name: str, values: Years) -> None:
    group.dimensions[name] = len(values)
    group.create_variable(name, (name,), data=values)
