"""A chapter's prose as sentences, so that a notice can quote a whole one, and a page mark it."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

#: A computed number in the prose. One with a `chapter` is quoted from that other chapter.
NUMBER = re.compile(
    r'(<span data-number="(?:(?P<chapter>\w+):)?(?P<key>[^"]+)">)(?P<text>.*?)</span>'
)

_NOT_PROSE = re.compile(r"^```.*?^```$|\$\$.*?\$\$|<a id=[^>]*></a>", re.DOTALL | re.MULTILINE)
_MARKER = r"[ \t]*(?:[-*+>:|]|\d+\.|#+) +"  # of a list, quotation, definition, table or heading
_BLOCK = re.compile(rf"^(?P<marker>(?:{_MARKER})*) *(?P<text>\S.*(?:\n(?!{_MARKER}) *\S.*)*)", re.M)
# A full stop within any of these ends no sentence, unless it is the last thing in bold.
_UNBROKEN = re.compile(
    rf"{NUMBER.pattern}|`[^`]*`|\$[^$]*\$|\[[^][]*\]\([^)]*\)|\*\*[^*]*(?=[^*]\*\*)"
    r"|\b(?:al|cf|e\.g|i\.e|Figs?|pp|St|vs)\."
)
_SENTENCE = re.compile(r"""\S.*?(?:[.?!][*_)"”’]*(?=\s+[^\sa-z])|(?=[\s|]*\Z))""", re.DOTALL)


@dataclass(frozen=True)
class Sentence:
    """One sentence as Markdown, with its place in the notebook."""

    text: str
    cell: int | None = None
    start: int = 0
    heading: str = ""

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def numbers(self) -> list[tuple[str, str]]:
        """The key and the text of each number in it that its own chapter computes."""
        found = NUMBER.finditer(self.text)
        return [(n["key"], html.unescape(n["text"])) for n in found if not n["chapter"]]


def prose_of(notebook: Mapping[str, Any]) -> str:
    cells = notebook["cells"]
    return "\n\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")


def title_of(notebook: Mapping[str, Any]) -> str:
    title = re.search(r"^# (.*)", prose_of(notebook), re.MULTILINE)
    return title[1] if title else ""


def sentences_in(notebook: Mapping[str, Any]) -> list[Sentence]:
    """Every sentence of the Markdown cells, in order. A heading or a table's row counts as one."""
    sentences, heading = [], ""
    for index, cell in enumerate(notebook["cells"]):
        if cell["cell_type"] != "markdown":
            continue
        source = "".join(cell["source"])
        for block in _BLOCK.finditer(_filled(_NOT_PROSE, source, " ")):
            if block["marker"].startswith("#"):
                heading = plain(block["text"].splitlines()[0])
            for start, end in _extents(block):
                sentences.append(Sentence(source[start:end], index, start, heading))
    return sentences


def quoted_by(claim: str, sentences: Sequence[Sentence]) -> list[Sentence]:
    """The sentences that hold a claim's words, in which "…" stands for any that are left out.

    If the reader has reworded those, it is the claim itself, as a sentence that has no cell.
    """
    words = re.compile(".*".join(re.escape(_words(part)) for part in claim.split("…")))
    texts = [_words(sentence.text) for sentence in sentences]
    for length in range(1, 13):  # a claim may run on into the next few sentences
        starts = [n for n in range(len(texts)) if words.search(" ".join(texts[n : n + length]))]
        if starts:
            return [sentence for n in starts for sentence in sentences[n : n + length]]
    return [Sentence(claim)]


def plain(markdown: str) -> str:
    """Without its links, tags and emphasis."""
    text = re.sub(r"\[([^][]*)\]\([^)]*\)", r"\1", _words(markdown))
    return html.unescape(re.sub(r"</?[a-z][^>]*>|\*+", "", text))


def as_markdown(text: str) -> str:
    """As character references, these marks mean nothing to Markdown or HTML."""
    return re.sub(r"[][\\`*_<>&$|\n]", lambda mark: f"&#{ord(mark[0])};", text)


def one_line(text: str) -> str:
    return " ".join(text.split())


def _extents(block: re.Match[str]) -> Iterator[tuple[int, int]]:
    offset, text = block.start("text"), _filled(_UNBROKEN, block["text"], "X")
    if "|" in block["marker"]:
        yield offset, offset + len(text.rstrip("| "))
        return
    for sentence in _SENTENCE.finditer(text):
        yield offset + sentence.start(), offset + sentence.end()


def _filled(pattern: re.Pattern[str], text: str, filler: str) -> str:
    """With each match blotted out, and everything else where it was."""
    return pattern.sub(lambda found: re.sub(".", filler, found[0]), text)


def _words(markdown: str) -> str:
    return one_line(re.sub(r"</?span[^>]*>|(?<=#)cell-id=", "", markdown))
