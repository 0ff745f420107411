"""Refreshing the generated words: numbers, references, citations and the bibliography."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from humpback.app.build import markup
from humpback.app.build.bibliography import Bibliography
from humpback.app.build.folder import files_in
from humpback.app.build.landings import name_cells, to_cells
from humpback.app.build.saved import saved_chapters
from humpback.book.numbers import numbers_in
from humpback.book.results import anchor, described
from humpback.book.sentences import NUMBER, as_markdown, prose_of, title_of
from humpback.errors import HumpbackError

_LIST_FOLLOWS = "<!-- Generated from references.bib. -->\n"


class Chapter:
    """What an executed notebook offers to the prose."""

    def __init__(self, notebook: NotebookNode) -> None:
        self.title = title_of(notebook)
        self.numbers = numbers_in(notebook)
        # What release 1.0 saved has no label.
        self.labels = {anchor(r): r["label"] for r, _ in described(notebook) if "label" in r}
        for position, equation in enumerate(markup.EQUATION.finditer(prose_of(notebook)), 1):
            self.labels[equation["label"]] = f"({position})"


@dataclass(frozen=True)
class _Page:
    """What one page may quote. Without the rest of the book, it leaves quotations from it alone."""

    name: str
    own: Chapter | None
    chapters: Mapping[str, Chapter] | None = None
    bibliography: Bibliography | None = None

    def refreshed(self, text: str) -> str:
        def refresh(prose: str) -> str:
            prose = NUMBER.sub(self._number, prose)
            prose = markup.EQUATION.sub(self._equation, prose)
            return markup.CITATION.sub(self._citation, markup.REFERENCE.sub(self._reference, prose))

        try:
            return markup.outside_code(text, refresh)
        except HumpbackError as error:
            raise HumpbackError(f"{self.name}: {error}") from None

    def _source(self, found: re.Match[str]) -> Chapter | None:
        if found["chapter"] and self.chapters is None:
            return None
        chapter = (self.chapters or {}).get(found["chapter"]) if found["chapter"] else self.own
        if chapter is None:
            raise HumpbackError(f"{found[0]} names no chapter of the book")
        return chapter

    def _number(self, found: re.Match[str]) -> str:
        if (chapter := self._source(found)) is None:
            return found[0]
        if found["key"] not in chapter.numbers:
            raise HumpbackError(f"no cell computes the number {found['key']!r}")
        return f"{found[1]}{as_markdown(chapter.numbers[found['key']])}</span>"

    def _equation(self, found: re.Match[str]) -> str:
        if self.own is None:
            return found[0]
        tag = self.own.labels[found["label"]].strip("()")
        return f'<a id="{found["label"]}"></a>\n\n$$\n{found["tex"]} \\tag{{{tag}}}\n$$'

    def _reference(self, found: re.Match[str]) -> str:
        if (chapter := self._source(found)) is None:
            return found[0]
        if found["label"] not in chapter.labels:
            raise HumpbackError(f"there is no figure, table or equation {found['target']}")
        if not markup.NUMBERED.fullmatch(found["words"]):
            return found[0]
        where = f" of “{chapter.title}”" if found["chapter"] else ""
        return f"[{chapter.labels[found['label']]}{where}]({found['target']})"

    def _citation(self, found: re.Match[str]) -> str:
        if self.bibliography is None:
            return found[0]
        in_brackets = not found["words"].endswith(")")
        words = self.bibliography.citation(found["key"], in_brackets=in_brackets)
        return f"[{words}]({found['target']})"


def refresh_notebook(notebook: NotebookNode, name: str = "The notebook") -> None:
    """Bring an executed notebook's prose up to date with its own outputs."""
    page = _Page(name, Chapter(notebook))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = page.refreshed(cell.source)


def stale_pages(book: Path) -> Iterator[tuple[Path, str]]:
    """Each page whose generated words are not what the saved outputs give, and its right text."""
    folder = book / "chapters"
    notebooks = saved_chapters(book)
    before = {name: _cells(notebook) for name, notebook in notebooks.items()}
    paths = [path for path in files_in(folder) if path.suffix == ".md"]
    texts = {p: p.read_text("utf-8", "surrogateescape") for p in [*paths, *book.glob("README.md")]}
    name_cells(notebooks, [*texts.values(), *map(prose_of, notebooks.values())])
    chapters = {name: Chapter(notebook) for name, notebook in notebooks.items()}
    bib_file = folder / "references.bib"
    bibliography = Bibliography(bib_file) if bib_file.exists() else None

    for name, notebook in notebooks.items():
        page = _Page(f"{name}.ipynb", chapters[name], chapters, bibliography)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = to_cells(page.refreshed(cell.source), notebooks)
        if _cells(notebook) != before[name]:
            yield folder / page.name, nbformat.writes(notebook) + "\n"
    for path, saved in texts.items():
        text, marker, _ = saved.partition(_LIST_FOLLOWS)
        text = to_cells(_Page(path.name, None, chapters, bibliography).refreshed(text), notebooks)
        if marker and bibliography:
            text += f"{marker}\n{bibliography.markdown()}"
        if text != saved:
            yield path, text


def _cells(notebook: NotebookNode) -> list[tuple[str | None, str]]:
    return [(cell.get("id"), cell.source) for cell in notebook.cells]
