"""Writing a report: the book's chapter, run on one stock and saved with its inputs."""

import base64
import re
import tempfile
from multiprocessing.pool import ThreadPool
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from humpback.app.report.folder import NOTEBOOK, check_replaceable, replace_files
from humpback.app.report.notebook import report_notebook
from humpback.app.report.page import report_page
from humpback.app.report.results import result_files, result_names
from humpback.app.stock.comparison import FitComparison
from humpback.app.stock.stock import Stock, repeatable
from humpback.assessment.assessment import Assessment
from humpback.book.downloads import downloads
from humpback.book.results import described
from humpback.errors import HumpbackError

_PAGE, _STOCK_FILE = "report.html", "stock.yml"
_WORKBOOKS = (b"PK", b"\xd0\xcf\x11\xe0")
_FORMULA = re.compile(rb'(^|[,;\t|])[" ]*([=@]|[-+][^\d\s.,;"])', re.MULTILINE)


def check_report_folder(stock: Stock, folder: Path) -> None:
    """Raise now, and not after the fit, if the report could not be written."""
    check_replaceable(folder, [_PAGE, NOTEBOOK, *result_names(stock), *_inputs(stock)])


def write_report(
    stock: Stock, result: Assessment, folder: Path, scenarios: FitComparison | None
) -> Path:
    """Write the report into `folder`, wholly or not at all, and return the path of its page."""
    files = _inputs(stock)
    # The notebook runs on the copies, which proves that the report's stock file repeats it.
    with tempfile.TemporaryDirectory(prefix="humpback-") as scratch, ThreadPool(1) as meanwhile:
        results = meanwhile.apply_async(result_files, (stock, result, scenarios))
        Path(scratch, "inputs").mkdir()
        for name, content in files.items():
            Path(scratch, name).write_bytes(content)
        notebook = report_notebook(stock, Path(scratch, _STOCK_FILE))
        files |= results.get()
    files[NOTEBOOK] = nbformat.writes(notebook).encode()
    files[_PAGE] = report_page(stock.name, notebook).encode()
    files |= _shown(notebook)
    replace_files(folder, files)
    return folder / _PAGE


def _shown(notebook: NotebookNode) -> dict[str, bytes]:
    """Each figure as PNG, SVG and CSV, and each table as CSV."""
    files = {}
    for result, output in described(notebook):
        if result["kind"] not in ("figure", "table"):
            continue
        own = downloads(result, output)
        if result["kind"] == "figure":
            own[f"{result['name']}.png"] = base64.b64decode(output["data"]["image/png"])
        for name, content in own.items():
            files[f"{result['kind']}s/{name.removeprefix('own-')}"] = content
    return files


def _inputs(stock: Stock) -> dict[str, bytes]:
    """Exact copies of the data files, and a stock file that names the copies."""
    copies: dict[Path, str] = {}
    for path, content in stock.files.contents.items():
        # A spreadsheet would calculate a name like =1+1 on opening a .csv.
        has_formula = _FORMULA.search(content.replace(b"\0", b""))
        name = re.sub(r"[\\\udc80-\udcff]", "_", path.name)  # what a stock file could not name
        if has_formula and not content.startswith(_WORKBOOKS) and path.suffix != ".txt":
            name += ".txt"
        while f"inputs/{name}".casefold() in map(str.casefold, copies.values()):
            name = f"other-{name}"
        copies[path] = f"inputs/{name}"

    def moved(path: Path) -> str:
        if path not in copies:
            raise HumpbackError(f"A report keeps its inputs, so {path} must be a file.")
        return copies[path]

    return {
        _STOCK_FILE: repeatable(stock, moved).encode(),
        **{name: stock.files.contents[path] for path, name in copies.items()},
    }
