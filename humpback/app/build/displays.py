"""A chapter's figures and tables as the book shows them: numbered, with their files to take."""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from humpback.app.build import markup
from humpback.app.build.assets import ASSETS, asset
from humpback.book.results import anchor
from humpback.book.sentences import one_line
from humpback.book.sizes import LONG_TABLE

# Room for a chart's axes and controls, until its frame has measured them.
_CHART_MARGIN = 165
# A wide figure scrolls sideways before its 9 pt labels shrink below 10 px.
_LEAST_SCALE, _FITS_A_PHONE = 0.8, 480
_MATHS_OR_FLAG = re.compile(r"(\$[^$|]+\$|(?<![\w-])--[a-z][a-z-]*)")


def display(result: dict[str, Any]) -> str:
    """The Markdown that shows a figure or table."""
    text = f"```{{result}}\n{json.dumps(result)}\n```"
    if len(result.get("rows", ())) <= LONG_TABLE:
        return text
    title = re.split(r"\.(?: |$)", one_line(result["caption"]))[0]
    head = f"::::{{dropdown}} {title} ({len(result['rows'])} rows)\n:class-container: long"
    return f"{head}\n\n{text}\n::::"


class Result(SphinxDirective):
    """A figure or table, from its description. A repeat of a figure has no number of its own."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        result = json.loads("".join(self.content))
        node = self._table(result) if result["kind"] == "table" else self._figure(result)
        if not result.get("is_repeat"):
            node["names"].append(anchor(result).lower())
            self.state.document.note_explicit_target(node, node)
        self.set_source_info(node)
        return [node]

    def _inline(self, markdown: str) -> list[nodes.Node]:
        parsed, _ = self.state.inline_text(markup.with_roles(markdown), self.lineno)
        return list(parsed)

    def _caption(self, result: dict[str, Any]) -> list[nodes.Node]:
        files = {kind: f"{ASSETS}/{asset(result, f'.{kind.lower()}')}" for kind in ("CSV", "SVG")}
        links = [
            f"{{download}}`{kind} </{path}>`"
            for kind, path in files.items()
            if Path(self.env.srcdir, path).exists()
        ]
        return self._inline(" ".join([one_line(result["caption"]), *links]))

    def _figure(self, result: dict[str, Any]) -> nodes.Element:
        name, alt, width = result["name"], one_line(result["alt"]), result["width"]
        figure = nodes.figure(classes=["interactive" if result.get("chart") else "static"])
        if result.get("chart"):
            height = json.loads(result["chart"]).get("height", 300) + _CHART_MARGIN
            page = f"{'../' * self.env.docname.count('/')}_static/{name}.html"
            frame = f'class="chart" src="{page}" height="{height}" title="{html.escape(alt)}"'
            figure += _raw(f"<iframe {frame}></iframe>")
        least = round(_LEAST_SCALE * width) if width > _FITS_A_PHONE else 0
        figure += _raw(f'<div class="picture" style="--least: {least}px">')
        figure += nodes.image(uri=f"/{ASSETS}/{name}.png", alt=alt, width=f"{width}px")
        figure += _raw("</div>")
        caption = nodes.paragraph if result.get("is_repeat") else nodes.caption
        figure += caption("", "", *self._caption(result))
        return figure

    def _table(self, result: dict[str, Any]) -> nodes.Element:
        # The grid is HTML, since Sphinx takes seconds over a few thousand cells of its own.
        table = nodes.table(classes=["result"])
        table += nodes.title("", "", *self._caption(result))
        pending = ""
        for part in self._grid(result):
            if isinstance(part, str):
                pending += part
            else:
                table += [_raw(pending), part]
                pending = ""
        table += _raw(pending)
        return table

    def _grid(self, result: dict[str, Any]) -> Iterator[str | nodes.Node]:
        bold = {tuple(place) for place in result["bold"]}
        links = {(row, column): target for row, column, target in result.get("links", ())}
        sides = ["text-right" if numeric else "text-left" for numeric in result["numeric"]]
        yield "<thead><tr>"
        for text, side in zip(result["header"], sides, strict=True):
            yield from (f'<th class="head {side}">', *_cell(text), "</th>\n")
        yield "</tr></thead>\n<tbody>\n"
        for row, cells in enumerate(result["rows"]):
            yield "<tr>"
            for column, (text, side) in enumerate(zip(cells, sides, strict=True)):
                content: list[str | nodes.Node] = list(_cell(text))
                if target := links.get((row, column)):
                    content = [nodes.inline("", "", *self._inline(f"[{text}]({target})"))]
                if (row, column) in bold:
                    content = ["<strong>", *content, "</strong>"]
                yield from (f'<td class="{side}">', *content, "</td>\n")
            yield "</tr>\n"
        yield "</tbody>\n"


def _cell(text: str) -> Iterator[str | nodes.Node]:
    """A cell is text, apart from its mathematics and a command's flags."""
    for position, part in enumerate(_MATHS_OR_FLAG.split(one_line(text))):
        if position % 2 == 0:
            # A range stays on one line.
            part = re.sub(r"(?<=[\d%]) to (?=[\d−])", "\xa0to\xa0", part)
            part = re.sub(r"(?<=[\d%])–(?=[\d−])", "\u2060–\u2060", part)
            yield html.escape(re.sub(r"(?<=\w)'(?=s\b)", "’", part))
        elif part.startswith("$"):
            yield nodes.math(part, part.strip("$"))
        else:
            yield f'<code class="literal">{part}</code>'


def _raw(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")
