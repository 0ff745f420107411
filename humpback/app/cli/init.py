"""`humpback init`: an example stock to start from."""

import os
from pathlib import Path

import click

from humpback.app.cli.output import as_typed, emit, json_option
from humpback.app.folders import write_whole
from humpback.errors import HumpbackError
from humpback.paths import DATA

_FILES = {
    "stock.yml": "stock_template.yml",
    "stock_d_catches.csv": "stock_d_catches.csv",
    "stock_d_surveys.csv": "stock_d_surveys.csv",
}


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@json_option
def init(folder: Path, as_json: bool) -> None:
    """Write a commented stock file, and its data, into DIR."""
    files = {folder / name: (DATA / source).read_bytes() for name, source in _FILES.items()}
    stock_file, *data = files
    # The stock file is written last, so data without one may be what a killed run left.
    left = [path for path in data if path.is_file() and path.read_bytes() == files[path]]
    if taken := [path for path in files if os.path.lexists(path) and path not in left]:
        raise HumpbackError(f"{taken[0]} exists already, so nothing was written.")
    folder.mkdir(parents=True, exist_ok=True)
    for path in [*data, stock_file]:
        write_whole(path, files[path])
    command = f"humpback assess {as_typed(stock_file)} --report {as_typed(folder / 'report')}"
    text = f"Wrote {stock_file} and its two data files. Run it with:\n  {command}"
    emit(as_json, {"files": [str(path) for path in files]}, text)
