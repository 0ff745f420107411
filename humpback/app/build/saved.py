"""The chapters as they are saved: their parameters, and the claims that they found false."""

import ast
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from humpback.book.results import described
from humpback.book.sentences import Sentence, quoted_by, sentences_in
from humpback.errors import HumpbackError

#: The same on every machine, unlike what a kernel reports of itself.
KERNEL_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
INJECTED = "injected-parameters"  # the tag of the cell that holds the values given to a run


def saved_notebook(source: Path) -> NotebookNode:
    """The notebook at `source`, as it stands."""
    try:
        notebook: NotebookNode = nbformat.read(source, as_version=4)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        raise HumpbackError(f"{source} cannot be read as a notebook: {error}") from None
    return notebook


def saved_chapters(book: Path) -> dict[str, NotebookNode]:
    """Each of the book's notebooks, by its name."""
    return {path.stem: saved_notebook(path) for path in sorted(book.glob("chapters/*.ipynb"))}


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def parameters_of(notebook: NotebookNode, tag: str = "parameters") -> dict[str, str]:
    """Each value that the cells with this tag assign, as Python."""
    try:
        statements = ast.parse("\n".join(cell.source for cell in tagged(notebook, tag))).body
    except SyntaxError:  # running the cell will say where
        return {}
    return {
        ast.unparse(statement.targets[0]): ast.unparse(statement.value)
        for statement in statements
        if isinstance(statement, ast.Assign)
    }


def false_sentences(notebook: NotebookNode) -> list[Sentence]:
    """The whole sentences of the claims that failed, in order. Any not in the prose come last."""
    claims = [claim["sentence"] for claim, _ in described(notebook, "claim") if not claim["holds"]]
    sentences = sentences_in(notebook) if claims else []
    false = dict.fromkeys(sentence for claim in claims for sentence in quoted_by(claim, sentences))
    return [s for s in sentences if s in false] + [s for s in false if s.cell is None]
