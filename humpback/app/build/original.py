"""The record of the book's original parameters and results, and how a rebuilt book departs from it.

It is only ever compared with: no result is taken from it.
"""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from humpback.app.build.saved import INJECTED, false_sentences, parameters_of, saved_chapters
from humpback.app.folders import write_whole
from humpback.book.numbers import numbers_in
from humpback.book.results import described
from humpback.book.sentences import Sentence, plain, title_of
from humpback.errors import HumpbackError
from humpback.paths import ROOT

RECORD = "chapters/original.json"

_PARTS = ("parameters", "numbers", "tables")
_State = dict[str, dict[str, str]]  # for each of those parts, a chapter's values by name
_Differences = dict[str, tuple[str, str]]  # by name, the original value and the present one


@dataclass(frozen=True)
class Changes:
    """How one chapter differs from the original."""

    title: str
    parameters: _Differences
    numbers: _Differences
    false: list[Sentence]


def record_original(book: Path) -> None:
    """Take the chapters, as they are saved, for the original."""
    write_whole(book / RECORD, json.dumps(_states(book), indent=1, ensure_ascii=False) + "\n")


def has_new_values(book: Path) -> bool:
    """Whether the reader has saved other parameters than the original's."""
    # A copy from before there was a record can only be compared with today's chapters.
    record = _record(book) or _states(ROOT)
    return any(
        parameters_of(notebook) != record[name]["parameters"]
        for name, notebook in saved_chapters(book).items()
        if name in record
    )


def changes_in(book: Path) -> dict[str, Changes]:
    """Each chapter that differs from the original, by its name."""
    record, changes = _record(book), {}
    for name, notebook in saved_chapters(book).items():
        now = _state(notebook)
        # A copy from before there was a record still shows its injected values and false claims.
        before = record.get(name, now | {"parameters": parameters_of(notebook)})
        parameters, numbers, tables = (_differences(before[part], now[part]) for part in _PARTS)
        false = false_sentences(notebook)
        if parameters or numbers or tables or false:
            changes[name] = Changes(plain(title_of(notebook)) or name, parameters, numbers, false)
    return changes


def _record(book: Path) -> dict[str, _State]:
    if not (book / RECORD).exists():
        return {}
    try:
        states = json.loads((book / RECORD).read_bytes()).items()
        return {name: {part: dict(state[part]) for part in _PARTS} for name, state in states}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise HumpbackError(f"{book / RECORD} is damaged; restore it, or delete it") from None


def _states(book: Path) -> dict[str, _State]:
    return {name: _state(notebook) for name, notebook in saved_chapters(book).items()}


def _state(notebook: NotebookNode) -> _State:
    return {
        "parameters": parameters_of(notebook) | parameters_of(notebook, INJECTED),
        "numbers": numbers_in(notebook),
        # Not the figures, whose digests may differ with Matplotlib's version.
        "tables": {
            table["name"]: hashlib.sha256(json.dumps(table["rows"]).encode()).hexdigest()[:16]
            for table, _ in described(notebook, "table")
        },
    }


def _differences(before: dict[str, str], now: dict[str, str]) -> _Differences:
    return {key: (old, now[key]) for key, old in before.items() if now.get(key, old) != old}
