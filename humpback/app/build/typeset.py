"""A Sphinx extension that gives the chapters' plain Markdown and outputs the book's numbering."""

import gc
import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.images import get_image_size

from humpback.app.build import markup, search
from humpback.app.build.assets import ASSETS, STATIC, data_files, write_assets
from humpback.app.build.citation import citation_file, citation_markdown, find_repository
from humpback.app.build.displays import Result, display
from humpback.app.build.notebook_page import notebook_page
from humpback.book.sizes import CSS_PIXELS_PER_INCH, DOTS_PER_INCH
from humpback.paths import DATA

# These do not say so, but they act only once all the pages have been read.
_SAFE_IN_PARALLEL = ("sphinx-mathjax-offline", "sphinx_multitoc_numbering")
_CITATION = "<!-- The citation is generated from CITATION.cff. -->"
_DATA_NOTES = "<!-- The rest is data/README.md. -->"
_PICTURE = re.compile(r"^!\[(?P<alt>[^]]*)\]\(_static/(?P<name>[\w-]+)\.png\)$", re.MULTILINE)


def setup(app: Sphinx) -> dict[str, bool]:
    # A book is a million small objects, which the collector would otherwise keep rescanning.
    gc.set_threshold(200_000)
    app.add_config_value("humpback_repository", None, "env")
    app.add_directive("result", Result)
    app.add_css_file("humpback.css", priority=900)
    app.add_js_file("humpback.js")
    app.connect("config-inited", _configure, priority=400)  # before the copy button reads its own
    app.connect("env-before-read-docs", _choose_parallel_reading)
    app.connect("source-read", _typeset_page)
    app.connect("doctree-read", _label_equations)
    app.connect("doctree-read", search.leave_out_of_sphinxs_index)
    app.connect("html-page-context", search.index_page)
    return {"parallel_read_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    """These are not in ``_config.yml``, so that earlier copies of the book get them too."""
    book = Path(app.srcdir)
    config.humpback_repository = repository = find_repository(book)
    if repository:
        config.html_theme_options |= {
            "repository_url": repository.url,
            "repository_provider": "gitlab" if "gitlab" in repository.url else "github",
            "use_repository_button": True,
        }
    write_assets(book, repository)  # first, since any page may show any of them
    config.html_static_path += [
        str(Path(__file__).with_name("static")),
        str(book / ASSETS / STATIC),
    ]
    config.html_copy_source = False
    config.copybutton_prompt_text = r"\$ |>>> "
    config.copybutton_prompt_is_regexp = True
    config.copybutton_line_continuation_character = "\\"
    config.copybutton_copy_empty_lines = False


def _choose_parallel_reading(app: Sphinx, *_: object) -> None:
    """Sphinx would warn of any extension that does not say that it is safe, such as a reader's."""
    for name, extension in app.extensions.items():
        if name in _SAFE_IN_PARALLEL:
            extension.parallel_read_safe = True
        elif not (extension.parallel_read_safe and extension.parallel_write_safe):
            app.parallel = 1


def _typeset_page(app: Sphinx, page: str, source: list[str]) -> None:
    if Path(app.env.doc2path(page)).suffix == ".ipynb":
        source[0] = notebook_page(source[0], page, app.config.humpback_repository)
    else:
        source[0] = _markdown(app, page, source[0])


def _label_equations(app: Sphinx, doctree: nodes.document) -> None:
    """A link to an equation's own label always reads as its number. One to this keeps its words."""
    labels = app.env.domaindata["std"]["anonlabels"]
    for equation in doctree.findall(nodes.math_block):
        if label := equation.get("label"):
            labels[f"equation-{label}".lower()] = app.env.docname, equation["ids"][0]


def _markdown(app: Sphinx, page: str, text: str) -> str:
    book = Path(app.srcdir)

    def fill(prose: str) -> str:
        if _CITATION in prose:
            path = citation_file(book)
            app.env.note_dependency(str(path))
            prose = prose.replace(
                _CITATION, citation_markdown(path, app.config.humpback_repository)
            )
        if _DATA_NOTES in prose:
            app.env.note_dependency(str(DATA / "README.md"))
            prose = prose.replace(_DATA_NOTES, _data_notes())
        return _PICTURE.sub(lambda found: _repeated_figure(book, found), prose)

    text = markup.outside_code(markup.with_roles(text), fill)
    if Path(page).name == "bibliography":
        return markup.ENTRY.sub(r"(cite-\g<key>)=\n", text)
    return text


def _data_notes() -> str:
    """The data's README, below its title, with the name of each file as a link to it."""
    files = {name: name for name in data_files()}
    files = {Path(name).name: name for name in files} | files

    def link(found: re.Match[str]) -> str:
        if found[1] not in files:
            return found[0]
        return f"{{download}}`{found[1]} </{ASSETS}/data/{files[found[1]]}>`"

    _, _, notes = (DATA / "README.md").read_text("utf-8").partition("\n")
    return markup.with_roles(re.sub(r"`([^`\n]+)`", link, notes))


def _repeated_figure(book: Path, found: re.Match[str]) -> str:
    """A chapter's figure on another page, such as the front one, offers its files there too."""
    picture = book / ASSETS / f"{found['name']}.png"
    if not picture.exists() or not (size := get_image_size(str(picture))):
        return found[0]
    width = round(size[0] * CSS_PIXELS_PER_INCH / DOTS_PER_INCH)
    caption = f"From [](#fig-{found['name']})."
    figure = {"kind": "figure", "is_repeat": True, "width": width, "caption": caption}
    return display(figure | found.groupdict())
