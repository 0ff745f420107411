"""The committed chapters read well in plain Jupyter, and their prose agrees with their outputs."""

import ast
import json
import re
import shutil

import nbformat
import pytest

from humpback.app.build import markup
from humpback.app.build.bibliography import Bibliography
from humpback.app.build.original import RECORD, changes_in
from humpback.app.build.pages import summary_picture
from humpback.app.build.prose import stale_pages
from humpback.book.results import described
from humpback.book.sentences import NUMBER, quoted_by, sentences_in
from humpback.paths import CHAPTERS, DATA, ROOT
from tests.book.shared_names import rebound_names

NOTEBOOKS = {p.stem: nbformat.read(p, as_version=4) for p in sorted(CHAPTERS.glob("*.ipynb"))}
SPHINX_ONLY = r"\{[\w:-]+\}`|^(?:```|:::)+\{|^:::|^\([\w-]+\)=$"

every_notebook = pytest.mark.parametrize("name", NOTEBOOKS)
every_chapter = pytest.mark.parametrize("name", sorted(NOTEBOOKS.keys() - {"reproduction"}))


def prose(name):
    return "\n\n".join(c.source for c in NOTEBOOKS[name].cells if c.cell_type == "markdown")


def code(name):
    return [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]


def tags(cell):
    return set(cell.metadata.get("tags", ()))


@every_notebook
def test_no_role_directive_or_label_shows_in_jupyter(name):
    captions = [result.get("caption", "") for result, _ in described(NOTEBOOKS[name])]
    assert re.findall(SPHINX_ONLY, "\n".join([prose(name), *captions]), re.MULTILINE) == []
    assert re.findall(r"\[\]\([^)]*\)|></span>", "\n".join([prose(name), *captions])) == []


@every_notebook
def test_a_folded_cell_says_what_it_does(name):
    for cell in code(name):
        lines = cell.source.splitlines()
        assert "show-input" in tags(cell) or lines[0].startswith("# "), lines[0]
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == (
            "show-input" not in tags(cell)
        )


@every_chapter
def test_a_chapter_shows_the_code_that_runs_its_model(name):
    shown = [cell for cell in code(name) if tags(cell) == {"show-input"}]
    assert len(shown) >= 3
    assert max(len(cell.source.splitlines()) for cell in shown) <= 12


@every_notebook
def test_a_notebook_uses_only_public_names_and_no_bare_assert(name):
    nodes = [node for cell in code(name) for node in ast.walk(ast.parse(cell.source))]
    assert not any(isinstance(node, ast.Assert) for node in nodes)
    ours = {n.module for n in nodes if isinstance(n, ast.ImportFrom) and "humpback" in n.module}
    assert ours <= {"humpback", "humpback.book"}


@every_chapter
def test_each_thing_to_try_has_an_executed_solution(name):
    cells = NOTEBOOKS[name].cells
    start = next(i for i, cell in enumerate(cells) if "## Things to try" in cell.source)
    text = "\n".join(cell.source for cell in cells[start:] if cell.cell_type == "markdown")
    solutions = [cell for cell in cells[start:] if "solution" in tags(cell)]
    assert len(solutions) == len(re.findall(r"^(?:\*\*)?\d+\.", text, re.MULTILINE)) > 0
    for cell in solutions:
        assert [r["text"] for r, _ in described({"cells": [cell]}) if r["kind"] == "solution"]
        assert "stream" not in {output.output_type for output in cell.outputs}


@every_notebook
def test_a_notebook_watches_its_prose_and_ends_with_the_list_of_changes(name):
    sources = [cell.source for cell in code(name)]
    before, call, _ = "\n".join(sources).partition(f'watch_prose("{name}")')
    assert call
    assert not re.search(r"\b(?:number|claim)\(", before)
    assert NOTEBOOKS[name].cells[-1].source.endswith("list_changes()")
    assert "notice" not in {result["kind"] for result, _ in described(NOTEBOOKS[name])}


@every_notebook
def test_any_cell_can_be_run_again(name):
    assert rebound_names([cell.source for cell in code(name)]) == []


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["best = 1", "print(best)", "for best in [2]: pass"], ["best"]),
        (["checks = []", "checks += [1]"], ["checks"]),
        (["x = 1", "x = x + 1"], ["x"]),
        (["x = 1\ndef f(): return x", "f()", "x = 2"], ["x"]),
        (["ax = 1\nprint(ax)", "for ax in [2]: print(ax)"], []),
        (["x = 1", "print(x, [x for x in [2]], lambda x: x)"], []),
    ],
)
def test_a_name_that_is_shared_and_assigned_twice_is_caught(cells, names):
    assert rebound_names(cells) == names


@every_notebook
def test_every_claim_holds_and_quotes_its_sentence(name):
    sentences = sentences_in(NOTEBOOKS[name])
    for claim, _ in described(NOTEBOOKS[name], "claim"):
        assert claim["holds"], claim["sentence"]
        assert quoted_by(claim["sentence"], sentences)[0] in sentences, claim["sentence"]


@every_notebook
def test_every_number_in_the_prose_is_in_a_sentence_that_a_notice_can_quote(name):
    quoted = " ".join(sentence.text for sentence in sentences_in(NOTEBOOKS[name]))
    assert NUMBER.findall(quoted) == NUMBER.findall(prose(name))


def test_the_record_of_the_original_is_of_these_chapters():
    """After a change to the book's results, run `humpback book --as-original`."""
    assert json.loads((ROOT / RECORD).read_bytes()).keys() == NOTEBOOKS.keys()
    assert changes_in(ROOT) == {}


def test_the_starting_page_leads_to_every_chapter():
    links = re.findall(r"\((\w+)\.ipynb\)", (CHAPTERS / "start.md").read_text("utf-8"))
    assert set(links) == NOTEBOOKS.keys()


@every_notebook
def test_every_output_has_a_type_that_any_editor_shows(name):
    outputs = [output for cell in code(name) for output in cell.outputs if "data" in output]
    assert all("text/plain" in output.data for output in outputs)


def test_nothing_generated_is_stale():
    assert [path.name for path, _ in stale_pages(ROOT)] == []
    assert summary_picture(ROOT) == (CHAPTERS / "_static" / "summary.png").read_bytes()


@pytest.mark.parametrize("page", ["README.md", "chapters/synthesis.ipynb"])
def test_a_number_edited_by_hand_is_caught(page, tmp_path):
    shutil.copytree(CHAPTERS, tmp_path / "chapters")
    text = (ROOT / page).read_text("utf-8")
    (tmp_path / page).write_text(text.replace("</span>", "9</span>", 1), "utf-8")
    assert dict(stale_pages(tmp_path)) == {tmp_path / page: text}


def test_every_entry_of_the_bibliography_is_used():
    pages = [path.read_text("utf-8") for path in CHAPTERS.rglob("*.md")]
    notebooks = [nbformat.writes(notebook) for notebook in NOTEBOOKS.values()]
    cited = {found["key"] for found in markup.CITATION.finditer("\n".join(pages + notebooks))}
    in_data = set(re.findall(r"\w+", "".join(p.read_text("utf-8") for p in DATA.glob("*.csv"))))
    assert Bibliography(CHAPTERS / "references.bib").entries.keys() - cited - in_data == set()
