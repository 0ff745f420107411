"""The chapter as a report's notebook: run on one stock, with an opening of its own."""

import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from humpback.app.build.execute import execute_notebook, read_notebook
from humpback.app.build.prose import refresh_notebook
from humpback.app.report.labels import is_humpback
from humpback.app.stock.stock import Stock
from humpback.book.results import described
from humpback.paths import CHAPTERS

_OPENING = """\
<span data-number="status"></span>

This is the model's advice under its priors, and not the result of any IWC procedure. \
<span data-number="caution"></span>

The stock's growth rate *r* is estimated at <span data-number="r"></span> a year, and its original \
carrying capacity *K* at <span data-number="K"></span> whales. These are posterior medians, with \
95% intervals in brackets. <span data-number="assumptions"></span> <span data-number="sea"></span>

The estimates come from the Pella-Tomlinson model, in which next year's number of whales is

> *N* + *r* *N* [1 − (*N* / *K*)<sup>*z*</sup>] − *C*,

where *N* is this year's number, *C* the catch and *z* the shape of density dependence. So *r* is \
the greatest yearly increase, which a very small stock attains. Process error, if it is on, then \
multiplies the result by a random shock in each year. There are priors on *r* and on the abundance \
in one year, and *K* is solved from the two. [](#tab-own-record) lists every setting."""

_CLOSING = """\
The report's folder holds copies of those files, and a stock file that names them. In that folder, \
run `humpback assess stock.yml --report again`. The main results are in its CSV files, at full \
precision, and the figures and tables of this page are in `figures` and `tables`. The rows of \
`draws.csv` include repeats, so it states their weights and what they are worth. For draws with \
their trajectories and projections, add `--export posterior.csv` (for R) or \
`--export posterior.nc` (for ArviZ).

The code is in `report.ipynb`. To open it, go to that folder in the environment where `humpback` \
is installed, and run `python -m pip install jupyterlab` and then \
`python -m jupyterlab report.ipynb`. The next report replaces it, unless you edit its cells."""


def report_notebook(stock: Stock, stock_file: Path) -> NotebookNode:
    """Execute the chapter, less the cells that are only for the book, beside `stock_file`."""
    chapter = read_notebook(CHAPTERS / "own_stock.ipynb")
    sections = {"book-only": False, "scenarios": stock.scenarios, "humpbacks": is_humpback(stock)}
    unwanted = {tag for tag, wanted in sections.items() if not wanted}
    chapter.cells = [cell for cell in chapter.cells if not unwanted & set(cell.metadata.tags)]
    source = stock_file.with_name("report.ipynb")
    nbformat.write(chapter, source)
    notebook = execute_notebook(source, {"stock_file": stock_file.name}, stock_file.parent)
    opening = _OPENING
    if stock.options.two_sex:
        opening += " Here the sexes are followed apart."
    notebook.cells.insert(0, new_markdown_cell(opening, id="opening"))
    notebook.cells.append(new_markdown_cell(_CLOSING, id="closing"))
    refresh_notebook(notebook)

    for cell in notebook.cells:
        if cell.cell_type == "code":  # the numbers are in the prose now
            cell.outputs = [o for o in cell.outputs if "scrapbook" not in o.get("metadata", {})]
    for result, output in described(notebook):
        if result["kind"] == "table":
            output["data"]["text/html"] = _not_mathematics("div", output["data"]["text/html"])
    # As character references, a name's punctuation means nothing to Markdown or HTML.
    text = re.sub(r"[^\w ]|_", lambda mark: f"&#{ord(mark[0])};", stock.name)
    notebook.cells.insert(0, new_markdown_cell(f"# {_not_mathematics('span', text)}", id="title"))
    return notebook


def _not_mathematics(tag: str, markup: str) -> str:
    """Jupyter would otherwise typeset whatever lies between two dollar signs in a name."""
    return f'<{tag} class="tex2jax_ignore mathjax_ignore">{markup}</{tag}>'
