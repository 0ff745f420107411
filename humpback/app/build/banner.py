"""What a book that was rebuilt with changes says on every page, and in its README.

It goes into the finished pages, so that a change in one chapter need not typeset them all again.
"""

import re
from collections.abc import Mapping
from html import escape
from pathlib import Path

from humpback.app.build.original import Changes
from humpback.app.folders import write_whole
from humpback.book.sentences import NUMBER, plain

_CONTENT = re.compile(r'<(?:article class="bd-article"|div class="bd-search-container")[^>]*>')
_HEADLINE = "This copy was rebuilt with changes, so its results are not the original book's."
_IN_README = f"> **{_HEADLINE}**\n\n"
_BANNER = """<aside class="rebuilt" role="note">
<p><strong>{headline}</strong></p>
<ul>{chapters}</ul>
<p>Computed numbers follow the changes, and the words around them do not. A sentence is marked if
the book checks it and it no longer holds; others may be untrue too.</p>
{false}</aside>"""


def mark_pages(pages: Path, changes: Mapping[str, Changes]) -> None:
    """Put the banner on each page in the folder, and the original beside each changed number."""
    if not changes:
        return
    style = f"<style>\n{Path(__file__).with_name('banner.css').read_text('utf-8')}</style>\n</head>"
    for path in pages.rglob("*.html"):
        text = path.read_text("utf-8")
        if not (content := _CONTENT.search(text)):  # a chart, or a page that only redirects
            continue
        to_chapters = "../" * (len(path.relative_to(pages).parts) - 1) + "chapters"
        body = _with_originals(text[content.end() :], path.stem, changes)
        head = text[: content.end()].replace("</head>", style, 1)
        path.write_text(head + _banner(changes, to_chapters) + body, "utf-8")


def mark_readme(book: Path, changes: Mapping[str, Changes]) -> None:
    """The README quotes the chapters' numbers too."""
    if (path := book / "README.md").exists():
        text = path.read_text("utf-8", "surrogateescape")
        quotes_changes = changes and NUMBER.search(text)
        marked = (_IN_README if quotes_changes else "") + text.removeprefix(_IN_README)
        if marked != text:
            write_whole(path, marked)


def _banner(changes: Mapping[str, Changes], folder: str) -> str:
    chapters, false = [], []
    for name, found in changes.items():
        page, title = escape(f"{folder}/{name}.html"), escape(found.title)
        chapters.append(f'<li><a href="{page}">{title}</a>: {_what_differs(found)}.</li>')
        for count, sentence in enumerate(found.false, 1):
            link = f'<a href="{page}#false-{count}">{title}</a>'
            false.append(f"<li>{link}: “{escape(plain(sentence.text))}”</li>")
    summary = f"Sentences that no longer hold: {len(false)}"
    listed = f"<details><summary>{summary}</summary><ul>{''.join(false)}</ul></details>"
    return _BANNER.format(
        headline=_HEADLINE, chapters="".join(chapters), false=listed if false else ""
    )


def _what_differs(changes: Changes) -> str:
    settings = [
        f"<code>{escape(key)} = {escape(new)}</code> (originally <code>{escape(old)}</code>)"
        for key, (old, new) in changes.parameters.items()
    ]
    return ", ".join(settings) or "its results differ"


def _with_originals(body: str, page: str, changes: Mapping[str, Changes]) -> str:
    def with_original(found: re.Match[str]) -> str:
        chapter = changes.get(found["chapter"] or page)
        if chapter is None or found["key"] not in chapter.numbers:
            return found[0]
        original = escape(chapter.numbers[found["key"]][0])
        return f'<mark class="changed" title="Originally {original}">{found[0]}</mark>'

    return NUMBER.sub(with_original, body)
