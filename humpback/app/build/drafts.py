"""Keeping Sphinx's work between builds, so that it typesets only the pages that have changed.

No result is kept here: a chapter is executed before its page is compared with the last one.
"""

import hashlib
import json
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import humpback
from humpback.app.build.folder import SETTINGS, files_in
from humpback.app.build.saved import saved_notebook
from humpback.book.results import anchor, described
from humpback.book.sentences import prose_of
from humpback.paths import DATA

# Whatever one page can lend to another: headings, targets, numbered things and citations.
_OUTLINE = re.compile(
    r"^#.*|^[=-]+$|<a id=[^>]*>|\(\S+\)=$|:(?:name|label):.*|\{(?:cite|figure|table|math|glue).*",
    re.MULTILINE,
)


@contextmanager
def drafts(book: Path, folder: Path) -> Iterator[None]:
    """Clear the `folder` that Sphinx works in of all that may be out of date."""
    pages = [path for path in files_in(book / "chapters") if path.suffix in (".md", ".ipynb")]
    digests = {path.relative_to(book).as_posix(): _digest(path.read_bytes()) for path in pages}
    frame, stamp = _frame(book, pages), folder / "built-from.json"
    try:
        before = json.loads(stamp.read_bytes())
    except (OSError, ValueError):
        before = {}
    # Until this build succeeds nothing here can be trusted, since Sphinx gives a warning only once.
    stamp.unlink(missing_ok=True)
    if before.get("frame") == frame:
        for page, digest in digests.items():
            if before["pages"][page] != digest:  # Sphinx itself goes by dates, which can go back
                (folder / ".doctrees" / page).with_suffix(".doctree").unlink(missing_ok=True)
    elif folder.exists():
        shutil.rmtree(folder)
    yield
    stamp.write_text(json.dumps({"frame": frame, "pages": digests}), "utf-8")


def _frame(book: Path, pages: list[Path]) -> str:
    """A digest of all that one page shares with the others. If it changes, they are all redone."""
    files = [book / name for name in SETTINGS if (book / name).exists()]
    for folder in (book / "chapters", Path(humpback.__file__).parent, DATA):
        files += files_in(folder)
    # A rebuild rewrites the picture, and Sphinx follows that by itself.
    shared = [path for path in files if path not in pages and path.name != "summary.png"]
    installed = [p.name for folder in sys.path for p in Path(folder).glob("*.dist-info")]
    parts = [
        *(f"{path} {_digest(path.read_bytes())}" for path in shared),
        *(f"{path} {_outline(path)}" for path in pages),
        *sorted(installed),
    ]
    return _digest(ascii(parts).encode())


def _outline(page: Path) -> list[str]:
    if page.suffix == ".md":
        return _OUTLINE.findall(page.read_text("utf-8", "replace"))
    notebook = saved_notebook(page)
    shown = [anchor(result) for result, _ in described(notebook, "figure", "table")]
    return _OUTLINE.findall(prose_of(notebook)) + shown


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
