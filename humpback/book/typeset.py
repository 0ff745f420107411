"""The Sphinx extension that a book's ``_config.yml`` names. The work is the application's."""

from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("humpback.app.build.typeset")
    return {"parallel_read_safe": True}
