"""Telling a reader who changes a value which sentences of the running chapter are now untrue."""

import json
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psutil
from IPython.core.getipython import get_ipython
from IPython.core.interactiveshell import ExecutionResult
from IPython.display import display

from humpback.book.results import MIME
from humpback.book.sentences import NUMBER, Sentence, as_markdown, plain, quoted_by, sentences_in
from humpback.errors import HumpbackError
from humpback.paths import CHAPTERS

#: Set in the kernels of ``humpback book``, which writes the new numbers into the prose itself.
PROSE_FOLLOWS = "HUMPBACK_PROSE_FOLLOWS"
_ALERT = '<div class="alert alert-warning" style="color: black">'  # its own orange is faint


class Watch:
    """One run of a chapter: its numbers and false claims, beside the prose as it was saved."""

    def __init__(self, path: Path, notebook: dict[str, Any]) -> None:
        self.path = path
        self.cell_ids = {n: cell.get("id") for n, cell in enumerate(notebook["cells"])}
        self.sentences = sentences_in(notebook)
        self.prose_follows = PROSE_FOLLOWS in os.environ
        self.numbers: dict[str, str] = {}
        self.false_by_cell: dict[str, set[Sentence]] = {}
        self.display_ids: dict[Sentence, str] = {}
        # What the running cell has computed, and found false.
        self.new_keys: set[str] = set()
        self.newly_false: set[Sentence] = set()

    def note_number(self, key: str, text: str) -> None:
        self.numbers[key] = text
        self.new_keys.add(key)

    def note_false(self, claim: str) -> None:
        quoted = quoted_by(claim, self.sentences)
        self.sentences += [sentence for sentence in quoted if sentence not in self.sentences]
        self.newly_false.update(quoted)

    def after_cell(self, result: ExecutionResult | None) -> None:
        """Show a notice for each sentence that the cell made untrue, and revise earlier ones."""
        if result is None or result.info is None:
            return
        cell = result.info.cell_id or str(result.info.raw_cell)
        revised = self.false_by_cell.get(cell, set())
        self.false_by_cell[cell] = self.newly_false
        for sentence in self.sentences:
            is_spoilt = sentence in self.newly_false or self.new_keys & self._stale_keys(sentence)
            is_revised = sentence in revised or self.new_keys & dict(sentence.numbers).keys()
            if is_spoilt or (is_revised and sentence in self.display_ids):
                # Showing it anew also replaces every earlier output that has this id.
                display_id = self.display_ids.setdefault(sentence, uuid.uuid4().hex)
                notice = _notice(self._fault(sentence))
                display(notice, raw=True, display_id=display_id, update=not is_spoilt)
        self.new_keys, self.newly_false = set(), set()

    def summary(self) -> str:
        """Every untrue sentence with a link to its place. Empty if there is nothing to say."""
        lines = [
            f"- [{as_markdown(sentence.heading or 'Top')}]({self._link(sentence)}). {words}"
            for sentence in self.sentences
            if (words := self._fault(sentence))
        ]
        if lines:
            count = "1 sentence" if len(lines) == 1 else f"{len(lines)} sentences"
            lines.insert(0, f"**This run disagrees with {count} of the text.**\n")
        quoted = {key for sentence in self.sentences for key, _ in sentence.numbers}
        if unchecked := quoted - self.numbers.keys():
            lines.append(
                f"\nThis run has not computed {len(unchecked)} of the text's numbers,"
                " so they are unchecked. Run all the cells."
            )
        return "\n".join(lines).strip()

    def _stale_keys(self, sentence: Sentence) -> set[str]:
        if self.prose_follows:
            return set()
        return {key for key, text in sentence.numbers if self.numbers.get(key, text) != text}

    def _fault(self, sentence: Sentence) -> str:
        """What is wrong with a sentence, quoting the whole of it. Empty if nothing is."""
        stale = self._stale_keys(sentence)

        def with_new_value(found: re.Match[str]) -> str:
            if found["chapter"] or found["key"] not in self.numbers:
                return found["text"]
            new = as_markdown(self.numbers[found["key"]])
            return f"<del>{found['text']}</del> → <b>{new}</b>" if found["key"] in stale else new

        words = " ".join(NUMBER.sub(with_new_value, sentence.text).split())
        if any(sentence in false for false in self.false_by_cell.values()):
            return f"**This no longer holds:** “{words}”"
        return f"**This run differs from the text:** “{words}”" if stale else ""

    def _link(self, sentence: Sentence) -> str:
        # JupyterLab finds a bare fragment in whichever open notebook has it first.
        if self.path == _session_file() and (cell_id := self.cell_ids.get(sentence.cell or 0)):
            return f"{quote(self.path.name)}#cell-id={cell_id}"
        return "#" + sentence.heading.replace(" ", "-").replace("(", "%28").replace(")", "%29")


_watch: Watch | None = None


def watch_prose(chapter: str) -> None:
    """From here on, show each sentence of the notebook that its cells' results make untrue.

    Parameters
    ----------
    chapter
        The notebook's file name, without ``.ipynb``.
    """
    global _watch
    shell = get_ipython()
    if shell is None:  # exported as a script, which has no prose
        return
    if _watch is not None:
        shell.events.unregister("post_run_cell", _watch.after_cell)
        _watch = None
    _watch = Watch(*_running_notebook(chapter))
    shell.events.register("post_run_cell", _watch.after_cell)


def list_changes() -> None:
    """List, with links, every sentence that this run has made untrue. Without any, show nothing."""
    if _watch is not None and (summary := _watch.summary()):
        display(_notice(summary), raw=True)


def current_watch() -> Watch | None:
    return _watch


def _notice(markdown: str) -> dict[str, Any]:
    if not markdown:  # takes the place of one that no longer applies
        return {"text/plain": "", MIME: {"kind": "notice"}}
    return {
        "text/plain": "\n".join(map(plain, markdown.splitlines())),
        "text/markdown": f"{_ALERT}\n\n{markdown}\n\n</div>",
        MIME: {"kind": "notice"},
    }


def _running_notebook(chapter: str) -> tuple[Path, dict[str, Any]]:
    """A kernel is not told which file it runs, so take the likeliest one that makes this call."""
    call = re.compile(rf"""watch_prose\(["']{re.escape(chapter)}["']\)""")
    for path in _likely_files(f"{chapter}.ipynb"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            notebook = json.loads(path.read_bytes())
            if any(call.search("".join(cell["source"])) for cell in notebook["cells"]):
                return path, notebook
    raise HumpbackError(f"{chapter}.ipynb was not found, or is not saved with this call in it")


def _likely_files(name: str) -> Iterator[Path]:
    if session := _session_file():
        yield session
    with suppress(psutil.Error):  # papermill and nbconvert have it on their command line
        for process in psutil.Process().parents()[:2]:
            for argument in process.cmdline():
                if argument.endswith(".ipynb"):
                    yield Path(os.environ.get("PWD", ""), argument)  # before any --cwd
                    yield Path(process.cwd(), argument)
    yield from (Path(name), Path("chapters", name), CHAPTERS / name)


def _session_file() -> Path | None:
    """The notebook that Jupyter started this kernel for. The kernel starts in its folder."""
    session = os.environ.get("JPY_SESSION_NAME")
    return Path(Path(session).name) if session else None
