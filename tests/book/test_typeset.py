"""The citation, the repository's links, the verdicts, and printing with a confined Chromium."""

import os
import re
import sys
from contextlib import nullcontext
from dataclasses import asdict

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from pybtex.database import parse_string

import humpback as hb
from humpback.app.build import pdf
from humpback.app.build.citation import citation_markdown, find_repository
from humpback.app.build.markup import outside_code, with_roles
from humpback.book import Check
from humpback.book.results import MIME, described
from humpback.book.tables import Link
from humpback.book.verdicts import recorded_verdicts
from humpback.paths import CHAPTERS

LINK = r"\]\([./]*(\w+\.ipynb)#([^)]+)\)"
CITATION = """title: Whales & 10%
version: 1.10
date-released: 2020-02-03
authors: [{family-names: Écrit, given-names: A.}, {name: This and That}]
"""


@pytest.fixture
def book(tmp_path, monkeypatch):
    for name in ("GITHUB_REPOSITORY", "GITHUB_SERVER_URL", "GITHUB_SHA"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "CITATION.cff").write_text(CITATION, "utf-8")
    return tmp_path


def test_the_citation_is_valid_bibtex_and_invents_no_address(book):
    text = citation_markdown(book / "CITATION.cff", find_repository(book))
    (entry,) = parse_string(text[text.index("@") :].rstrip("`"), "bibtex").entries.values()
    assert len(entry.persons["author"]) == 2
    assert (entry.fields["title"], entry.fields["version"]) == (r"{Whales \& 10\%}", "1.10")
    assert "http" not in text


def test_a_citation_without_a_date_is_refused(book):
    (book / "CITATION.cff").write_text(CITATION.replace("date-released", "when"), "utf-8")
    with pytest.raises(hb.HumpbackError, match=r"CITATION\.cff has no date-released"):
        citation_markdown(book / "CITATION.cff", None)


def test_on_github_actions_a_notebook_links_to_its_commit_and_to_binder(book, monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/book")
    monkeypatch.setenv("GITHUB_SHA", "abc")
    assert list(find_repository(book).links("chapters/a.ipynb").values()) == [
        "https://github.com/owner/book/blob/abc/chapters/a.ipynb",
        "https://mybinder.org/v2/gh/owner/book/abc?urlpath=lab/tree/chapters/a.ipynb",
    ]
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://example.org")
    assert find_repository(book).links("a") == {"Repository": "https://example.org/owner/book"}


@pytest.mark.parametrize(
    ("written", "typeset"),
    [
        ('<a id="sec-a"></a>\n\n## Heading', "(sec-a)=\n## Heading"),
        ('- <a id="sec-a"></a>Words', "- (sec-a)=\n  Words"),
        ("[words](../one.ipynb#sec-a)", "[words](#sec-a)"),
        ("[words](one.ipynb#cell-id=sec-a)", "[words](#sec-a)"),
        ("[Table 2](one.ipynb#cell-id=tab-a)", "{numref}`tab-a`"),
        ("[the `x` plot](one.ipynb#cell-id=fig-a)", "[the `x` plot](#fig-a)"),
        ("`[words](one.ipynb#sec-a)`", "`[words](one.ipynb#sec-a)`"),
    ],
)
def test_a_finding_is_a_target(written, typeset):
    assert with_roles(written) == typeset


def test_a_link_to_another_notebook_names_the_cell_that_its_target_is_in():
    """JupyterLab would otherwise stop at the top of a notebook that was not yet open."""
    notebooks = {path.name: nbformat.read(path, 4) for path in CHAPTERS.glob("*.ipynb")}
    prose = [c.source for n in notebooks.values() for c in n.cells if c.cell_type == "markdown"]
    prose += [path.read_text("utf-8") for path in CHAPTERS.rglob("*.md")]
    links = set()
    for text in prose:
        outside_code(text, lambda part: links.update(re.findall(LINK, part)) or part)
    landings = {
        (name, f"cell-id={cell.id}")
        for name, notebook in notebooks.items()
        for cell in notebook.cells
        if cell.source.startswith(f'<a id="{cell.id}">')
        or cell.id in (f"{r['kind'][:3]}-{r.get('name')}" for r, _ in described({"cells": [cell]}))
    }
    assert links
    assert links - landings == set()


def test_each_published_table_and_figure_has_a_verdict(tmp_path):
    checks = [
        Check.value("p", "Table 1a (repeats Table 9): x", "0.1", 0.1),
        Check.value("p", "Table 1a: y", "0.2", 0.2),
        Check.value("p", "Table 2: x", "0.1", 0.1),
        Check.value("p", "Table 2: y", "0.1", None),
        Check.claim("p", "Equation 9, Fig. 2", "Rises", "Falls", False),
        Check.uncheckable("p", "Figs 1–2 and A.1", "Curves", "Not seen."),
    ]
    csv = pd.DataFrame(map(asdict, checks)).to_csv(index=False)
    ours = {"kind": "figure", "name": "f", "label": "Figure 7", "redraws": {"p": ["Figure 2"]}}
    outputs = [{MIME: {"kind": "checks"}, "text/csv": csv}, {MIME: ours}]
    cell = new_code_cell(outputs=[new_output("display_data", data) for data in outputs])
    nbformat.write(new_notebook(cells=[new_markdown_cell("# One"), cell]), tmp_path / "a.ipynb")
    found = recorded_verdicts(tmp_path).set_index("item")
    assert found["verdict"].to_dict() == {
        "Table 1a": "Reproduced: 2 of 2 numbers match.",
        "Table 2": "Not reproduced: 1 of 2 numbers matches; no solution for 1.",
        "Figure 1": "Not compared.",
        "Figure 2": "Differs from the text: one statement does not hold.",
        "Figure A.1": "Not compared.",
    }
    assert found["ours"].dropna().to_dict() == {
        "Figure 2": Link("Figure 7 of “One”", "a.ipynb#fig-f", f"a.ipynb#cell-id={cell.id}")
    }


SNAP = """import os, sys
out = next(word for word in sys.argv if word.startswith("--print-to-pdf=")).partition("=")[2]
if out.startswith(os.environ["HOME"]) and os.environ["HOME"] in sys.argv[-1]:
    open(out, "w").write("printed")
"""


@pytest.mark.skipif(os.name == "nt", reason="snaps are Linux's")
def test_the_pdf_is_printed_by_a_chromium_that_sees_only_the_home_folder(tmp_path, monkeypatch):
    home, pages, snap = tmp_path / "home", tmp_path / "_build" / "pages", tmp_path / "chromium"
    home.mkdir()
    (pages / "chapters").mkdir(parents=True)
    (pages / "chapters" / "index.html").write_text("A page")
    snap.write_text(f"#!{sys.executable}\n{SNAP}")
    snap.chmod(0o755)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("CHROMIUM", str(snap))
    monkeypatch.setattr(pdf, "built", lambda *_: nullcontext(pages))
    assert pdf.build_pdf(tmp_path).read_text() == "printed"
    assert list(home.iterdir()) == []
