"""A changed value shows each sentence that it makes untrue, and an unchanged one shows nothing."""

import subprocess
import sys

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from humpback.book.sentences import plain, quoted_by, sentences_in


def sentences(*cells):
    return sentences_in(new_notebook(cells=[new_markdown_cell(cell) for cell in cells]))


@pytest.mark.parametrize(
    "parts",
    [
        ["Growth is 0.10 a year.", "Is it?", "Yes!"],
        ["[Brandão et al. (2000)](bibliography.md#b) found it.", "Noad et al. Table 2 agrees."],
        ["**New.**", '<span data-number="n">1. Or 2</span> match.', "(So they say.)", "$x. Y$ is."],
        ["**One. Two.**", "It is “so.”", "`a. B` is\non two lines"],
    ],
)
@pytest.mark.parametrize("marker", ["", "- ", "1. ", "> ", '<a id="sec-a"></a>\n\n'])
def test_a_paragraph_is_cut_into_its_sentences(marker, parts):
    assert [sentence.text for sentence in sentences(marker + " ".join(parts))] == parts


def test_headings_items_and_rows_stand_alone_and_equations_and_code_are_left_out():
    found = sentences("## The *top*\n- One\n- Two\n\n| A. B | C |", "$$\nx\n$$\n\n```\ny\n```\nEnd")
    assert [sentence.text for sentence in found] == ["The *top*", "One", "Two", "A. B | C", "End"]
    assert (found[-1].cell, found[-1].heading) == (1, "The top")


@given(st.text("Aa.?* \n-|#$`[]()", max_size=40))
def test_sentences_are_where_they_say_and_never_overlap(text):
    end = 0
    for sentence in sentences(text):
        assert end <= sentence.start
        assert text[sentence.start : sentence.end] == sentence.text
        end = sentence.end


@pytest.mark.parametrize(
    ("claim", "quoted"),
    [
        ("are … whales", ["There are 7 whales."]),
        ("whales. They … fast", ["There are 7 whales.", "They grow fast."]),
        ("grow", ["They grow fast.", "Calves grow too."]),
        ("dolphins", ["dolphins"]),
    ],
)
def test_a_claim_finds_every_sentence_that_it_quotes(claim, quoted):
    prose = 'There are <span data-number="n">7</span> whales. They grow fast. Calves grow too.'
    assert [plain(sentence.text) for sentence in quoted_by(claim, sentences(prose))] == quoted


CELLS = [
    new_markdown_cell(
        '# Small\n\n## The count\n\nWe counted. There are <span data-number="whales">700</span> '
        'whales, or <span data-number="pairs">350</span> pairs. That is plenty of them.'
    ),
    new_code_cell("from humpback.book import claim, list_changes, number, watch_prose"),
    new_code_cell("watch_prose('small')"),
    new_code_cell("whales = 700", metadata={"tags": ["parameters"]}),
    new_code_cell("number('whales', whales)\nclaim('is plenty', whales > 100)"),
    new_code_cell("number('pairs', whales // 2)\nclaim('is plenty', True)"),
    new_code_cell("list_changes()"),
]


def shown_by_papermill(folder, whales):
    """What the last three cells show, for a notebook under another name in another folder."""
    (folder / "elsewhere").mkdir()
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    notebook = new_notebook(cells=CELLS, metadata={"kernelspec": kernel})
    nbformat.write(notebook, folder / "elsewhere/mine.ipynb")
    command = ["papermill", "elsewhere/mine.ipynb", "out.ipynb", "-p", "whales", str(whales)]
    subprocess.run([sys.executable, "-m", *command], cwd=folder, check=True)
    return [
        [output.data for output in cell.outputs if output.data["text/plain"]]
        for cell in nbformat.read(folder / "out.ipynb", as_version=4).cells[-3:]
    ]


def test_an_unchanged_run_shows_nothing(tmp_path):
    assert shown_by_papermill(tmp_path, 700) == [[], [], []]


def test_a_changed_run_quotes_whole_sentences_with_both_values_and_lists_them(tmp_path):
    first, second, (last,) = shown_by_papermill(tmp_path, 8)
    stale = "This run differs from the text: “There are 700 → 8 whales, or 350 → 4 pairs.”"
    false = "This no longer holds: “That is plenty of them.”"
    assert [notice["text/plain"] for notice in first] == [stale, false]
    assert [notice["text/plain"] for notice in second] == [stale]
    assert last["text/plain"].splitlines()[-2:] == [f"- The count. {s}" for s in (stale, false)]
    assert last["text/markdown"].count("[The count](#The-count)") == 2
