"""The book as one PDF: a single web page, printed by Chromium."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from humpback.app.build.pages import built
from humpback.errors import HumpbackError

#: Chromium's own calls home are of no use here, and stall where there is no network.
OFFLINE_FLAGS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-first-run",
)
_PAGE, _PDF, _PROFILE = "book.html", "humpback.pdf", "profile"


def find_chromium() -> str:
    """The browser named by the CHROMIUM environment variable, or else one on the PATH."""
    setting = os.environ.get("CHROMIUM")
    for name in [setting] if setting else ["chromium", "chromium-browser", "google-chrome"]:
        if path := shutil.which(name):
            return path
    raise HumpbackError("Chromium was not found; install it, or set CHROMIUM to its path")


def build_pdf(book: Path, first: Callable[[], None] = lambda: None) -> Path:
    """Print the executed chapters to ``_build/humpback.pdf``, and return that path."""
    chromium = find_chromium()  # if there is none, say so before the chapters run
    with built(book, "singlehtml", first) as pages:
        _make_printable(pages)
        fault = _print(chromium, pages)
        if fault and os.access(Path.home(), os.W_OK):
            # Ubuntu's Chromium is a snap, which sees only the unhidden folders of the user's home.
            with tempfile.TemporaryDirectory(prefix="humpback-pdf-", dir=Path.home()) as folder:
                copy = Path(folder, "pages")
                shutil.copytree(pages, copy, ignore=shutil.ignore_patterns(_PROFILE, _PDF))
                if not (fault := _print(chromium, copy)):
                    shutil.copyfile(copy / _PDF, pages / _PDF)
        if fault:
            raise HumpbackError(f"Chromium could not print the book: {fault}")
        return (pages / _PDF).replace(book / "_build" / _PDF)


def _print(chromium: str, pages: Path) -> str | None:
    """Print the page to a PDF beside it, or return what went wrong."""
    command = [
        chromium,
        "--headless",
        *OFFLINE_FLAGS,
        f"--user-data-dir={pages / _PROFILE}",
        f"--print-to-pdf={pages / _PDF}",
        "--no-pdf-header-footer",
        "--generate-pdf-document-outline",
        "--virtual-time-budget=60000",  # lets the equations finish rendering
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium will not start as root otherwise
    try:
        run = subprocess.run(
            [*command, (pages / _PAGE).as_uri()], capture_output=True, text=True, timeout=600
        )
    except subprocess.TimeoutExpired:
        raise HumpbackError("Chromium did not finish printing in 10 minutes") from None
    if run.returncode or not (pages / _PDF).exists():
        return run.stderr[-500:] or "it wrote no file"
    return None


def _make_printable(pages: Path) -> None:
    """Sphinx puts the page in ``chapters``, but writes its links as if it were at the top."""
    text = (pages / "chapters" / "index.html").read_text("utf-8")
    # Citations' numbered anchors repeat from chapter to chapter, so go to the bibliography's head.
    text = re.sub(r'href="chapters/index.html#id\d+"', 'href="#bibliography"', text)
    text = text.replace('href="chapters/index.html#', 'href="#')
    text = re.sub(r"<iframe.*?</iframe>", "", text)
    text = re.sub(r'<a [^>]*href="_images/[^>]*>(.*?)</a>', r"\1", text, flags=re.DOTALL)
    text = re.sub(r' href="[./]*_downloads/[^"]*"', "", text)  # they would be dead links
    text = text.replace('<details class="sd-', '<details open class="sd-')
    text = re.sub(r"(tag_solution[^>]*>\s*<details)", r"\1 open", text)
    (pages / _PAGE).write_text(text, "utf-8")
