"""The record of the book's original parameters and results, and how a rebuilt book departs from it.

It is only ever compared with: no result is taken from it.
"""

import ast
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from humpback.app.build.execute import saved_chapters
from humpback.app.folders import write_whole
from humpback.book.numbers import numbers_in
from humpback.book.results import described
from humpback.book.sentences import Sentence, quoted_by, sentences_in
from humpback.errors import HumpbackError

RECORD = "chapters/original.json"

_State = dict[str, dict[str, str]]  # a chapter's parameters, numbers and tables, each by name


@dataclass(frozen=True)
class Changes:
    """How one chapter differs from the original."""

    title: str
    parameters: dict[str, tuple[str, str]]  # each one's original value, and its present one
    numbers: dict[str, str]  # the original text of each that has changed
    tables: list[str]
    false: list[Sentence]

    def __bool__(self) -> bool:
        return any((self.parameters, self.numbers, self.tables, self.false))


def record_original(book: Path) -> None:
    """Take the chapters, as they are saved, for the original."""
    states = {name: _state(notebook) for name, notebook in saved_chapters(book).items()}
    write_whole(book / RECORD, json.dumps(states, indent=1, ensure_ascii=False) + "\n")


def changes_in(book: Path) -> dict[str, Changes]:
    """Each chapter that differs from the original, by its name."""
    record, changes = _record(book), {}
    for name, notebook in saved_chapters(book).items():
        now = _state(notebook)
        # A copy from before there was a record still shows its injected values and false claims.
        before = record.get(name, now | {"parameters": parameters_of(notebook)})
        sentences = sentences_in(notebook)
        changes[name] = Changes(
            title=sentences[0].heading if sentences else name,
            parameters={
                key: (old, now["parameters"][key])
                for key, old in _differing(before["parameters"], now["parameters"]).items()
            },
            numbers=_differing(before["numbers"], now["numbers"]),
            tables=list(_differing(before["tables"], now["tables"])),
            false=false_sentences(notebook),
        )
    return {name: found for name, found in changes.items() if found}


def original_parameters(book: Path) -> dict[str, dict[str, str]]:
    """The recorded parameters of each chapter, as `parameters_of` gives them."""
    return {name: state["parameters"] for name, state in _record(book).items()}


def parameters_of(notebook: NotebookNode) -> dict[str, str]:
    """Each value that the parameters cell assigns, as Python."""
    return _parameters(notebook, "parameters")


def false_claims(notebook: NotebookNode) -> list[str]:
    """The claims that an executed notebook found not to hold, in their own words."""
    claims = [result for result, _ in described(notebook) if result["kind"] == "claim"]
    return list(dict.fromkeys(claim["sentence"] for claim in claims if not claim["holds"]))


def false_sentences(notebook: NotebookNode) -> list[Sentence]:
    """The whole sentences of those claims, in order. One that the prose lacks comes last."""
    sentences = sentences_in(notebook)
    quoted = {claim: quoted_by(claim, sentences) for claim in false_claims(notebook)}
    found = [s for s in sentences if any(s in group for group in quoted.values())]
    return found + [Sentence.unplaced(claim) for claim, group in quoted.items() if not group]


def _record(book: Path) -> dict[str, _State]:
    if not (book / RECORD).exists():
        return {}
    try:
        return {
            name: {part: dict(state[part]) for part in ("parameters", "numbers", "tables")}
            for name, state in json.loads((book / RECORD).read_bytes()).items()
        }
    except (ValueError, KeyError, TypeError, AttributeError):
        raise HumpbackError(f"{book / RECORD} is damaged; restore it, or delete it") from None


def _state(notebook: NotebookNode) -> _State:
    return {
        "parameters": parameters_of(notebook) | _parameters(notebook, "injected-parameters"),
        "numbers": numbers_in(notebook),
        # Not the figures, whose digests may differ with Matplotlib's version.
        "tables": {
            result["name"]: hashlib.sha256(json.dumps(result["rows"]).encode()).hexdigest()[:16]
            for result, _ in described(notebook)
            if result["kind"] == "table"
        },
    }


def _parameters(notebook: NotebookNode, tag: str) -> dict[str, str]:
    source = "\n".join(c.source for c in notebook.cells if tag in c.metadata.get("tags", ()))
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # running the cell will say where
        return {}
    return {
        ast.unparse(statement.targets[0]): ast.unparse(statement.value)
        for statement in statements
        if isinstance(statement, ast.Assign)
    }


def _differing(before: dict[str, str], now: dict[str, str]) -> dict[str, str]:
    return {key: old for key, old in before.items() if now.get(key, old) != old}
