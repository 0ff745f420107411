"""Building the book's pages from the saved outputs. A failure leaves the earlier pages whole."""

import base64
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from humpback.app.build.banner import mark_pages, mark_readme
from humpback.app.build.drafts import drafts
from humpback.app.build.kernel import isolated_environment
from humpback.app.build.original import changes_in
from humpback.app.build.prose import stale_pages
from humpback.app.build.saved import saved_notebook
from humpback.app.build.sphinx_process import started
from humpback.app.folders import scratch, write_whole
from humpback.book.results import described


def build_html(book: Path, first: Callable[[], None] = lambda: None) -> Path:
    """Build the pages into ``_build/html``, and return the one to open."""
    destination, earlier = book / "_build" / "html", book / "_build" / "html-earlier"
    _settle(destination, earlier)  # after a run that was killed between the two renames
    with built(book, "html", first) as pages:
        try:
            if destination.exists():
                destination.rename(earlier)
            pages.rename(destination)
        finally:
            _settle(destination, earlier)
    return destination / "index.html"


@contextmanager
def built(book: Path, builder: str, first: Callable[[], None]) -> Iterator[Path]:
    """The finished pages from one of Sphinx's builders, in a temporary folder.

    `first` is called while Sphinx loads, and before it reads anything.
    """
    folder = book / "_build" / "drafts" / builder
    with started(book, folder, builder, isolated_environment()) as typeset:
        first()
        for path, text in list(stale_pages(book)):
            write_whole(path, text)
        if picture := summary_picture(book):
            write_whole(book / "chapters" / "_static" / "summary.png", picture)
        changes = changes_in(book)
        mark_readme(book, changes)
        with drafts(book, folder):
            typeset()
    with scratch(book / "_build") as stage:
        pages = shutil.copytree(folder / "pages", stage / builder, copy_function=shutil.copyfile)
        mark_pages(pages, changes)
        yield pages


def summary_picture(book: Path) -> bytes | None:
    """The figure that the front page and the README show, from the chapter that draws it."""
    chapter = book / "chapters" / "synthesis.ipynb"
    if chapter.exists():
        for figure, output in described(saved_notebook(chapter), "figure"):
            if figure["name"] == "summary":
                return base64.b64decode(output["data"]["image/png"])
    return None


def _settle(pages: Path, earlier: Path) -> None:
    """Put the earlier pages back, unless newer ones have taken their place."""
    if earlier.exists() and pages.exists():
        shutil.rmtree(earlier)
    elif earlier.exists():
        earlier.rename(pages)
