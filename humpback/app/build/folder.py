"""The book's folder: finding it, or making a copy."""

import shutil
import sys
from pathlib import Path

from humpback.app.folders import LOCK, locked
from humpback.errors import HumpbackError
from humpback.paths import CHAPTERS, INSTALLED, ROOT

SETTINGS = ("_toc.yml", "_config.yml", "CITATION.cff")
_UNFINISHED = "_build/unfinished-copy"  # while this exists, the next run may copy the book again


def find_book(out: Path | None = None) -> Path:
    """The folder to build in: `out`, given a copy of the book if it has none, or else this one."""
    if out is None:
        if _holds_book(Path.cwd()):
            return Path.cwd()
        if INSTALLED:
            raise HumpbackError("this folder does not hold the book; name a new one with --out DIR")
        return ROOT
    out = out.resolve()
    if not _holds_book(out):
        _check_free(out)
    with locked(out / "_build"):
        if _holds_book(out):
            print(f"{out} already holds the book, so its own chapters are used.", file=sys.stderr)
        else:
            (out / _UNFINISHED).touch()
            _copy_book(out)
            (out / _UNFINISHED).unlink()
    return out


def files_in(folder: Path) -> list[Path]:
    """Every file at any depth, but for those that are hidden, or are Python's caches."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not any(part.startswith((".", "__pycache")) for part in path.relative_to(folder).parts)
    )


def _holds_book(folder: Path) -> bool:
    config = folder / "_config.yml"
    is_whole = config.is_file() and not (folder / _UNFINISHED).exists()
    return is_whole and b"humpback.book.typeset" in config.read_bytes()


def _check_free(out: Path) -> None:
    if (out / _UNFINISHED).exists():
        return
    taken = [out / name for name in ("chapters", *SETTINGS) if (out / name).exists()]
    if any(path.name != LOCK for path in out.glob("_build/*")):
        taken.append(out / "_build")
    if taken:
        raise HumpbackError(f"the book would replace {taken[0]}; choose another folder")


def _copy_book(out: Path) -> None:
    # Only the contents are copied, because an installation's files and folders may be read-only.
    settings = [ROOT / name for name in SETTINGS if (ROOT / name).exists()]
    for source in files_in(CHAPTERS) + settings:
        copy = out / source.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
