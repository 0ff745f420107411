"""Building the book's pages from the saved outputs. A failure leaves the earlier pages whole."""

import base64
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from humpback.app.build.banner import mark_pages, mark_readme
from humpback.app.build.drafts import drafts, has_drafts
from humpback.app.build.execute import saved_notebook
from humpback.app.build.kernel import isolated_environment
from humpback.app.build.original import Changes, changes_in
from humpback.app.build.prose import stale_pages
from humpback.app.build.sphinx_process import started
from humpback.app.folders import scratch, write_whole
from humpback.book.results import described


def build_html(book: Path, first: Callable[[], None] = lambda: None) -> Path:
    """Build the pages into ``_build/html``, and return the one to open.

    `first` is called while Sphinx loads, and before it reads anything.
    """
    destination, earlier = book / "_build" / "html", book / "_build" / "html-earlier"
    _settle(destination, earlier)  # after a run that was killed between the two renames
    with started(isolated_environment(), with_package=not has_drafts(book)) as typeset:
        first()
        changes = _refresh(book)
        with drafts(book) as folder:
            typeset(book, folder, "html")
    with scratch(book / "_build") as stage:
        pages = shutil.copytree(folder / "html", stage / "html", copy_function=shutil.copyfile)
        mark_pages(pages, changes)
        try:
            if destination.exists():
                destination.rename(earlier)
            pages.rename(destination)
        finally:
            _settle(destination, earlier)
    return destination / "index.html"


@contextmanager
def built(book: Path, builder: str) -> Iterator[Path]:
    """The output of another of Sphinx's builders, in a temporary folder."""
    with scratch(book / "_build") as folder, started(isolated_environment()) as typeset:
        changes = _refresh(book)
        typeset(book, folder, builder)
        mark_pages(folder / builder, changes)
        yield folder / builder


def summary_picture(book: Path) -> bytes | None:
    """The figure that the front page and the README show, from the chapter that draws it."""
    chapter = book / "chapters" / "synthesis.ipynb"
    for result, output in described(saved_notebook(chapter)) if chapter.exists() else ():
        if result.get("name") == "summary" and result["kind"] == "figure":
            return base64.b64decode(output["data"]["image/png"])
    return None


def _refresh(book: Path) -> Mapping[str, Changes]:
    """Bring the sources up to date with the saved outputs, and return what is not original."""
    for path, text in list(stale_pages(book)):
        write_whole(path, text)
    if picture := summary_picture(book):
        write_whole(book / "chapters" / "_static" / "summary.png", picture)
    changes = changes_in(book)
    mark_readme(book, changes)
    return changes


def _settle(pages: Path, earlier: Path) -> None:
    """Put the earlier pages back, unless newer ones have taken their place."""
    if earlier.exists() and pages.exists():
        shutil.rmtree(earlier)
    elif earlier.exists():
        earlier.rename(pages)
