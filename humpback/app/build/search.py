"""An index of every heading, paragraph, caption and row, so that a search leads to the place.

Sphinx's own index knows only pages. Ours is a script for each page, which ``searchtools.js``
loads, since a page opened from disk may load scripts and nothing else.
"""

import html
import json
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from humpback.book.downloads import without_tex

_BLOCK = re.compile(
    r"<(?:table|figure)\b[^>]*>|"
    r"<(?P<tag>h[1-6]|p|dt|tr|caption|figcaption|pre)\b(?P<attributes>[^>]*)>"
    r"(?P<content>.*?)</(?P=tag)>",
    re.DOTALL,
)
_ID = re.compile(r'\bid="([^"]+)"')
_NOT_WORDS = re.compile(r'<a class="(?:headerlink|reference download).*?</a>|<[^>]*>|\u2060')


def leave_out_of_sphinxs_index(app: Sphinx, _: nodes.document) -> None:
    app.env.metadata[app.env.docname]["nosearch"] = True


def index_page(
    app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    if doctree is None or app.builder.name != "html":
        return
    places: list[dict[str, str | int]] = []
    heading, display, displays = "", "", 0  # a display is a table or a figure

    def index(found: re.Match[str]) -> str:
        nonlocal heading, display, displays
        tag, attributes, content = found.groups()
        if tag is None:
            display, displays = found[0], displays + 1
            return found[0]
        if not (text := _words(content)) or "admonition-title" in attributes:
            return found[0]
        if tag.startswith("h"):
            heading = "" if tag == "h1" else text
        # A caption leads to the top of what it describes.
        own = _ID.search(display if tag.endswith("caption") else attributes)
        anchor = own[1] if own else f"at-{len(places)}"
        place: dict[str, str | int] = {"id": anchor, "tag": tag, "heading": heading, "text": text}
        if tag == "tr":
            cells = [_words(cell) for cell in re.split(r"</t[dh]>", content)]
            place |= {"table": displays, "text": " · ".join(filter(None, cells))}
        places.append(place)
        return found[0] if own else f'<{tag}{attributes} id="{anchor}">{content}</{tag}>'

    context["body"] = _BLOCK.sub(index, context["body"])
    entry = {"page": page, "title": _words(context["title"]), "places": places}
    path = Path(app.outdir, "_search", f"{page}.js")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"Search.pages.push({json.dumps(entry)});\n", "ascii")


def _words(markup: str) -> str:
    text = html.unescape(_NOT_WORDS.sub("", markup))
    return " ".join(re.sub(r"\\\((.*?)\\\)", _plain_maths, text).split())


def _plain_maths(found: re.Match[str]) -> str:
    return without_tex(f"${found[1].strip()}$")
