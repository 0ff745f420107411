"""YAML as nodes, which know their file and line, and leave "no" and "007" as they were typed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from humpback.app.tables.cells import tidy
from humpback.app.tables.messages import quoted
from humpback.errors import HumpbackError

MAX_ENTRIES = 100


def composed(text: str, path: Path) -> Node | None:
    """The root of the file's text, or None if no line can be blamed for its not having one."""
    text = text.replace("\xa0", " ")
    # YAML allows a tab anywhere but in indentation, and PyYAML allows it nowhere.
    text = re.sub(r"(?m)^[ \t]+(?=#|$)|\S.*", lambda line: line[0].replace("\t", " "), text)
    try:
        loader = yaml.BaseLoader(text)
        loader.name = str(path)
        return loader.get_single_node()
    except yaml.MarkedYAMLError as fault:
        line = fault.problem_mark.line + 1 if fault.problem_mark else 1
        problem = str(fault.problem)
        if "escape" in problem:
            problem = 'a backslash has a meaning within "double quotation marks"'
        raise HumpbackError(
            f"{path}, line {line}: this is not valid YAML ({problem}). Indent with spaces, "
            "leave a space after each key's colon, and put 'single quotation marks' round text "
            "that holds punctuation."
        ) from None
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError):
        return None


def source(node: Node) -> Path:
    return Path(node.start_mark.name)


def error(node: Node, problem: str) -> HumpbackError:
    return HumpbackError(f"{source(node)}, line {node.start_mark.line + 1}: {problem}")


@contextmanager
def at(node: Node) -> Iterator[None]:
    """Give the line of any error within the block."""
    try:
        yield
    except HumpbackError as fault:
        raise error(node, str(fault)) from None


def is_blank(node: Node) -> bool:
    return isinstance(node, ScalarNode) and not node.style and node.value in ("", "~", "null")


def items(node: Node) -> list[Node]:
    """A list's items. Anything else is a list of one."""
    return node.value if isinstance(node, SequenceNode) else [node]


def named(node: Node, otherwise: str) -> dict[str, Node]:
    """A mapping's values, by name. `otherwise` is the error if it is no mapping."""
    return {name: value for name, (_, value) in pairs(node, otherwise).items()}


def pairs(node: Node, otherwise: str, depth: int = 0) -> dict[str, tuple[Node, Node]]:
    """A mapping's own keys and values, over those that it takes from others with `<<`."""
    if not isinstance(node, MappingNode):
        raise error(node, otherwise)
    if depth > MAX_ENTRIES:
        raise error(node, "<< merges these keys into themselves.")
    found: dict[str, tuple[Node, Node]] = {}
    for key, value in node.value:
        if not isinstance(key, ScalarNode) or not (name := tidy(key.value)):
            raise error(key, otherwise)
        if name in found:
            raise error(key, f"the key {quoted(name)} appears twice.")
        # Under `missing`, NULL is a cell's text.
        if value.value in ("Null", "NULL") and not value.style and name != "missing":
            value.value = "null"
        found[name] = key, value
    if "<<" in found:
        _, merged = found.pop("<<")
        for other in items(merged):
            found = pairs(other, "<< takes an alias, as *base.", depth + 1) | found
    if len(found) > MAX_ENTRIES:
        raise error(node, f"there may be at most {MAX_ENTRIES} entries here.")
    node.value = list(found.values())  # merged once, however many mappings take from this one
    return found
