"""The files that the pages show or offer: figures, tables, charts, notebooks and source data."""

import base64
import html
import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from humpback.app.build.citation import Repository
from humpback.app.folders import write_whole
from humpback.book.downloads import downloads
from humpback.book.results import described
from humpback.paths import DATA

ASSETS = "_build/assets"
STATIC = "static"  # within ASSETS: what the site holds though no page links to it

_VEGA = f"vega-{version('vl-convert-python')}.js"
_CHART_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>{title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="chart.css">
<div id="vega-chart"></div>
<script type="application/json" id="specification">{chart}</script>
<script src="{vega}" charset="utf-8"></script>
<script src="chart.js"></script>
</html>
"""


def write_assets(book: Path, repository: Repository | None) -> None:
    """Bring the folder up to date. Sphinx would reread a page whose file was merely rewritten."""
    folder = book / ASSETS
    (folder / STATIC).mkdir(parents=True, exist_ok=True)
    files = {f"data/{name}": path.read_bytes() for name, path in data_files().items()}
    for path in sorted((book / "chapters").glob("*.ipynb")):
        notebook = json.loads(path.read_bytes())
        files.update(_results(notebook))
        files.update(_notebook(notebook, path.name, repository))
    if any(name.endswith(".html") for name in files):
        vega = f"{STATIC}/{_VEGA}"
        files[vega] = (folder / vega).read_bytes() if (folder / vega).exists() else _vega()
    for path in list(folder.rglob("*")):
        if path.is_file() and path.relative_to(folder).as_posix() not in files:
            path.unlink()
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        write_whole(folder / name, content)


def asset(result: dict[str, Any], suffix: str) -> str:
    """Where in ASSETS a result's download is. A figure and a table may share a name."""
    return f"{result['kind']}s/{result['name']}{suffix}"


def data_files() -> dict[str, Path]:
    """The bundled data, by each file's path within ``data``."""
    paths = sorted(path for path in DATA.rglob("*") if path.suffix in (".csv", ".yml"))
    return {path.relative_to(DATA).as_posix(): path for path in paths}


def _results(notebook: dict[str, Any]) -> Iterator[tuple[str, bytes]]:
    for result, output in described(notebook, "figure", "table"):
        for name, content in downloads(result, output).items():
            yield asset(result, Path(name).suffix), content
        if result["kind"] == "figure":
            yield f"{result['name']}.png", base64.b64decode(output["data"]["image/png"])
        if result.get("chart"):
            # A page of its own, because Vega's scripts clash with the theme's.
            page = _CHART_PAGE.format(
                title=html.escape(result["alt"]),
                chart=result["chart"].replace("<", r"\u003c"),
                vega=_VEGA,
            )
            yield f"{STATIC}/{result['name']}.html", page.encode()


def _vega() -> bytes:
    import vl_convert  # slow, and needed only once

    return vl_convert.javascript_bundle().encode()  # type: ignore[call-arg]  # its stub is wrong


def _notebook(
    notebook: dict[str, Any], name: str, repository: Repository | None
) -> Iterator[tuple[str, bytes]]:
    """A chapter to download, and the same as a script, which a page opened from disk may load."""
    note: dict[str, Any] = {"cell_type": "markdown", "metadata": {}}
    note["source"] = _how_to_install(name, repository)
    if notebook["nbformat_minor"] >= 5:
        note["id"] = "how-to-install"
    cells = [cell for cell in notebook["cells"] if cell.get("id") != "how-to-install"]
    text = json.dumps(notebook | {"cells": [note, *cells]}, indent=1, ensure_ascii=False) + "\n"
    yield f"notebooks/{name}", text.encode()
    yield f"{STATIC}/{name}.js", f"saveFile({json.dumps(name)}, {json.dumps(text)});\n".encode()


def _how_to_install(name: str, repository: Repository | None) -> str:
    where, package = "in a clone of the book's repository", ".[lab]"
    if repository:
        where, package = "anywhere", f"humpback[lab] @ {repository.for_pip}"
    return (
        f"**To run this notebook,** install the book's package, `humpback`. With Python 3.11 or "
        f'later, type this {where}:\n\n```sh\npip install "{package}"\n```\n\n'
        f"Then open it with `jupyter lab {name}`. Its links to other chapters, and the appendix's "
        "tables, need those chapters in the same folder: `humpback book --out my-book` makes one."
    )
