"""Executing the chapters in place. One that fails is left as it was."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import nbformat
from tqdm import tqdm

from humpback.app.build.execute import (
    execute_notebook,
    parameter_names,
    read_notebook,
)
from humpback.app.build.kernel import kernel_threads
from humpback.app.build.original import false_sentences, original_parameters, parameters_of
from humpback.app.build.prose import refresh_notebook
from humpback.app.folders import write_whole
from humpback.book.sentences import plain
from humpback.errors import HumpbackError
from humpback.paths import CHAPTERS

# These start first, so that the others run beside them and no core is left idle at the end.
_SLOWEST = ("msy_study", "coverage", "stock_d")
_APPENDIX = "reproduction"  # reads the other chapters' outputs, so it runs after any of them
_ADVICE = "Mend the chapter. Or, to build with such sentences marked, run:\n  {command}"


class _FalseClaims(HumpbackError):
    """A chapter's results contradict its prose, though its parameters are the original ones."""


def execute_chapters(
    book: Path,
    names: Sequence[str] = (),
    parameters: Mapping[str, object] | None = None,
    *,
    allow_false_claims: bool = False,
    allowing: str = "humpback book --allow-false-claims",
) -> None:
    """Execute the chapters named, or all. Each takes the `parameters` that it defines.

    `allowing` is the command to advise if a false claim stops the build.
    """
    chapters = {path.stem: path for path in sorted((book / "chapters").glob("*.ipynb"))}
    chosen = list(dict.fromkeys(Path(name).stem for name in names)) or list(chapters)
    if unknown := [name for name in chosen if name not in chapters]:
        raise HumpbackError(f"there is no chapter {unknown[0]}; choose from {', '.join(chapters)}")
    given = {key: _located(key, value, book) for key, value in (parameters or {}).items()}
    accepted = {name: parameter_names(chapters[name]) for name in chosen if given}
    if unknown := [key for key in given if not any(key in keys for keys in accepted.values())]:
        known = ", ".join(sorted(set().union(*accepted.values()))) or "none"
        raise HumpbackError(f"no chapter chosen has a parameter {unknown[0]}; they have {known}")
    is_readers = allow_false_claims or given or _has_new_values(book, chapters)

    def run(name: str) -> str:
        path = chapters[name]
        values = {key: value for key, value in given.items() if key in accepted.get(name, ())}
        notebook = execute_notebook(path, values)
        try:
            refresh_notebook(notebook)
        except HumpbackError as error:
            raise HumpbackError(f"{path.name}: {error}") from None
        if sentences := false_sentences(notebook):
            listed = f"In {path.name}, this no longer holds:" + "".join(
                f"\n  “{plain(sentence.text)}”" for sentence in sentences
            )
            if not is_readers:
                raise _FalseClaims(listed)
            tqdm.write(listed, file=sys.stderr)
        write_whole(path, nbformat.writes(notebook) + "\n")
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
            if failures:
                lines = sorted(map(str, failures))
                if any(isinstance(failure, _FalseClaims) for failure in failures):
                    lines.append(_ADVICE.format(command=allowing))
                raise HumpbackError("\n".join(lines))


def _has_new_values(book: Path, chapters: Mapping[str, Path]) -> bool:
    """Whether the reader has saved other parameters than the original's."""
    # A copy from before there was a record can only be compared with today's chapters.
    originals = original_parameters(book) or {
        path.stem: parameters_of(read_notebook(path)) for path in CHAPTERS.glob("*.ipynb")
    }
    return any(
        parameters_of(read_notebook(path)) != originals[name]
        for name, path in chapters.items()
        if name in originals
    )


def _located(name: str, value: object, book: Path) -> object:
    """A file is looked for where the command was typed, though a chapter runs in its own folder."""
    if not (isinstance(value, str) and value and name.endswith(("_file", "_folder", "_path"))):
        return value
    typed = os.path.abspath(os.path.expanduser(value))
    is_beside_chapters = not os.path.exists(typed) and os.path.exists(book / "chapters" / value)
    return value if is_beside_chapters else typed
