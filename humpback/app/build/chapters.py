"""Executing the chapters in place. One that fails is left as it was."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat
from tqdm import tqdm

from humpback.app.build.execute import execute_notebook, parameter_names
from humpback.app.build.kernel import kernel_threads
from humpback.app.build.original import has_new_values
from humpback.app.build.prose import refresh_notebook
from humpback.app.build.saved import false_sentences
from humpback.app.folders import write_whole
from humpback.book.sentences import plain
from humpback.errors import HumpbackError

# These start first, so that the others run beside them and no core is left idle at the end.
_SLOWEST = ("msy_study", "coverage", "stock_d")
_APPENDIX = "reproduction"  # reads the other chapters' outputs, so it runs after any of them


class FalseClaimsError(HumpbackError):
    """A chapter's results contradict its prose, though its parameters are the original ones."""


def execute_chapters(
    book: Path,
    names: Sequence[str] = (),
    parameters: Mapping[str, object] | None = None,
    *,
    allow_false_claims: bool = False,
) -> None:
    """Execute the chapters named, or all. Each takes the `parameters` that it defines."""
    chapters = {path.stem: path for path in sorted(book.glob("chapters/*.ipynb"))}
    chosen = [Path(name).stem for name in names] or list(chapters)
    if unknown := [name for name in chosen if name not in chapters]:
        raise HumpbackError(f"there is no chapter {unknown[0]}; choose from {', '.join(chapters)}")
    given = {key: _located(key, value, book) for key, value in (parameters or {}).items()}
    accepted = {name: parameter_names(chapters[name]) for name in chosen if given}
    known = sorted(set().union(*accepted.values()))
    if unknown := [key for key in given if key not in known]:
        listed = ", ".join(known) or "none"
        raise HumpbackError(f"no chapter chosen has a parameter {unknown[0]}; they have {listed}")
    is_readers = allow_false_claims or bool(given) or has_new_values(book)

    def run(name: str) -> str:
        values = {key: value for key, value in given.items() if key in accepted.get(name, ())}
        _execute(chapters[name], values, allow_false_claims=is_readers)
        return name

    first = sorted(set(chosen) - {_APPENDIX}, key=lambda name: (name not in _SLOWEST, name))
    last = [_APPENDIX] if _APPENDIX in chapters else []
    # Each chapter has its own Python process; the threads here only wait for them.
    with (
        kernel_threads((os.cpu_count() or 1) + 1) as pool,
        tqdm(total=len(first + last), desc="Executing", unit="chapter") as progress,
    ):
        for stage in (first, last):
            results, failures = pool.imap_unordered(run, stage), []
            for _ in stage:
                try:
                    progress.set_postfix_str(next(results), refresh=False)
                except HumpbackError as error:
                    failures.append(error)
                progress.update()
            message = "\n".join(sorted(map(str, failures)))
            if any(isinstance(failure, FalseClaimsError) for failure in failures):
                raise FalseClaimsError(message)
            if failures:
                raise HumpbackError(message)


def _execute(path: Path, values: Mapping[str, object], *, allow_false_claims: bool) -> None:
    notebook = execute_notebook(path, values)
    refresh_notebook(notebook, path.name)
    if sentences := false_sentences(notebook):
        quoted = "".join(f"\n  “{plain(sentence.text)}”" for sentence in sentences)
        message = f"In {path.name}, this no longer holds:{quoted}"
        if not allow_false_claims:
            raise FalseClaimsError(message)
        tqdm.write(message, file=sys.stderr)
    write_whole(path, nbformat.writes(notebook) + "\n")


def _located(name: str, value: object, book: Path) -> object:
    """A file is looked for where the command was typed, though a chapter runs in its own folder."""
    if not (isinstance(value, str) and value and name.endswith(("_file", "_folder", "_path"))):
        return value
    typed = os.path.abspath(os.path.expanduser(value))
    is_beside_chapters = not os.path.exists(typed) and os.path.exists(book / "chapters" / value)
    return value if is_beside_chapters else typed
