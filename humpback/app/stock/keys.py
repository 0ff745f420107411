"""A stock file's keys and values, and the changes that scenarios and flags make to them.

They are as YAML holds them, and mean nothing until `Stock` turns them into checked objects.
`catches` and `trend` hold lists of entries, `sex_ratios` holds one, and `surveys` one or a list.
Every file is a Path. A prior is a number, two bounds, or a dictionary with a `family`.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import yaml

from humpback.app.stock.options import RIVALS
from humpback.app.tables.messages import note
from humpback.app.tables.options import FILES
from humpback.errors import HumpbackError

Keys = dict[str, object]

BASE, AVERAGE = "Base", "Weighted average"  # no scenario may take these names

_Value = TypeVar("_Value")


def entries(keys: Keys, kind: str) -> list[Keys]:
    """The entry for each file of one kind, or for each trend."""
    given = keys.get(kind) or []
    return cast(list[Keys], given if isinstance(given, list) else [given])


def nested(keys: Keys, name: str) -> Keys:
    """The keys that are indented under one."""
    return cast(Keys, keys.get(name, {}))


def file_of(entry: Keys) -> Path:
    return cast(Path, entry["file"])


def as_held(kind: str, files: list[Keys]) -> Keys | list[Keys]:
    """The inverse of `entries`."""
    return files if kind in ("catches", "trend") or len(files) > 1 else files[0]


def changed(base: Keys, changes: Keys) -> Keys:
    """`base` with `changes` made, where None removes a key."""
    set_aside = {name for group in RIVALS if stated(changes).keys() & group for name in group}
    keys = {key: value for key, value in base.items() if key not in set_aside} | changes
    for kind in FILES:
        if changes.get(kind) is not None:
            files = _changed_files(kind, entries(base, kind), changes)
            keys[kind] = as_held(kind, files) if files else None
    return stated(keys)


def with_paths(value: _Value, replace: Callable[[Path], object]) -> _Value:
    """A copy of any keys, with each path replaced."""
    copy: object = value
    if isinstance(value, dict):
        copy = {key: with_paths(item, replace) for key, item in value.items()}
    elif isinstance(value, list):
        copy = [with_paths(item, replace) for item in value]
    elif isinstance(value, Path):
        copy = replace(value)
    return cast(_Value, copy)


def as_yaml(keys: Keys, *, one_line: bool = False) -> str:
    """The keys as a stock file could hold them, once their paths are text."""
    text = yaml.safe_dump(
        keys, sort_keys=False, allow_unicode=True, width=math.inf, default_flow_style=one_line
    )
    return text.strip()


def stated(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if value is not None}


def _changed_files(kind: str, old: list[Keys], changes: Keys) -> list[Keys]:
    """An entry that names a file starts afresh, since the choices for another file do not apply."""
    new = entries(changes, kind)
    if isinstance(changes[kind], dict):
        if not new:
            return old
        if "file" not in new[0]:
            new = [new[0], *({} for _ in old[1:])]
        elif len(old) > 1 or any(set(entry) - set(new[0]) for entry in old):
            note(f"naming a file replaces all that the base has under {kind}.")
    if any("file" not in entry for entry in new[len(old) :]):
        raise HumpbackError(f"{kind} needs a file for each entry that the base does not have.")
    return [
        stated(entry if "file" in entry else old[position] | entry)
        for position, entry in enumerate(new)
    ]
