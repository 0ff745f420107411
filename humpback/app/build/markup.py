"""The plain Markdown in which the chapters hold numbers, equations, references and citations.

It reads as it is in Jupyter and on GitHub. `prose` keeps its words up to date, and `typeset`
gives it the book's numbering.
"""

import re
from collections.abc import Callable

# In a notebook that is not yet open, JupyterLab finds a cell but no anchor. So a link from another
# page says "#cell-id=label", and the cell that the target begins has that id.
_HASH = "#(?:cell-id=)?"
EQUATION = re.compile(
    r'<a id="(?P<label>eq-[\w-]+)"></a>\s*\$\$\s*(?P<tex>.*?)\s*(?:\\tag\{\d*\}\s*)?\$\$', re.DOTALL
)
REFERENCE = re.compile(
    r"\[(?P<words>[^][]*)\]"
    rf"\((?P<target>(?:[./]*(?P<chapter>\w+)\.ipynb)?{_HASH}(?P<label>(?:fig|tab|eq)-[\w-]+))\)"
)
# A reference with these words is given its number. Any other words are the author's.
NUMBERED = re.compile(r"(?:(?:Figure|Table)(?: \d+)?|\(\d*\))(?: of “.*”)?|")
CITATION = re.compile(r"\[(?P<words>[^][]*)\]\((?P<target>[./\w]*bibliography\.md#(?P<key>\w+))\)")
ENTRY = re.compile(r'^<a id="(?P<key>\w+)"></a>', re.MULTILINE)
# A place that links lead to, marked before its heading, paragraph or item of a list.
_PLACE = re.compile(
    r'^(?P<lead> *(?:[-*] |\d+\. )?)<a id="(?P<label>sec-[\w-]+)"></a>\s*', re.MULTILINE
)
# The end of any link to a label. Its words may hold code, which `outside_code` cuts from it.
TARGET = re.compile(
    r"\]\((?P<file>[./]*(?P<chapter>\w+)\.ipynb|[./\w]+\.(?:ipynb|md))?"
    rf"{_HASH}(?P<label>(?:sec|fig|tab|eq)-[\w-]+)\)"
)

_CODE = re.compile(r"(^```[^\n]*\n.*?^```$|`[^`\n]+`)", re.DOTALL | re.MULTILINE)


def outside_code(text: str, change: Callable[[str], str]) -> str:
    """Apply `change` to all but the code in `text`, which may be an example of this markup."""
    parts = _CODE.split(text)
    return "".join(
        part if index % 2 and not part.startswith("```{") else change(part)
        for index, part in enumerate(parts)
    )


def with_roles(text: str) -> str:
    """The prose, with its links and equations as the roles that Sphinx numbers and checks."""

    def numbered(found: re.Match[str]) -> str:
        if not NUMBERED.fullmatch(found["words"]):
            return found[0]
        role = "eq" if found["label"].startswith("eq-") else "numref"
        return f"{{{role}}}`{found['label']}`"

    def worded(found: re.Match[str]) -> str:
        label = found["label"]
        return f"](#equation-{label})" if label.startswith("eq-") else f"](#{label})"

    def place(found: re.Match[str]) -> str:
        return f"{found['lead']}({found['label']})=\n{' ' * len(found['lead'])}"

    def convert(prose: str) -> str:
        prose = _PLACE.sub(place, prose)
        prose = EQUATION.sub(r"```{math}\n:label: \g<label>\n\g<tex>\n```", prose)
        prose = CITATION.sub(r"{ref}`\g<words> <cite-\g<key>>`", prose)
        return TARGET.sub(worded, REFERENCE.sub(numbered, prose))

    return outside_code(text, convert)
