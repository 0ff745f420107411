"""Flags that say how to read a file, and the readers' messages in terms of those flags."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

from humpback.app.cli.output import as_typed
from humpback.app.tables.options import Option

Command = TypeVar("Command", bound=Callable[..., Any])

_PREFIXES = {"catches": "catch", "surveys": "survey", "sex_ratios": "sex-ratio"}
# Options that only one kind of file has need no prefix.
_PLAIN = {
    "column",
    "count_rows",
    "high_column",
    "index_column",
    "multiplier",
    "multiplier_sd",
    "relative",
    "sexes",
    "sum_rows",
}


def flag(kind: str, name: str) -> str:
    prefix = "" if name in _PLAIN or kind not in _PREFIXES else f"{_PREFIXES[kind]}-"
    return f"--{prefix}{name}".replace("_", "-")


def as_flag(kind: str, name: str, value: str | bool) -> str:
    return flag(kind, name) + ("" if isinstance(value, bool) else f" {as_typed(value)}")


def flags(kind: str, options: Iterable[Option]) -> Callable[[Command], Command]:
    """A decorator that adds one flag for each option."""

    def add(command: Command) -> Command:
        for option in reversed(list(options)):
            holds = click.Choice(option.holds) if isinstance(option.holds, tuple) else option.holds
            shape: dict[str, Any] = {
                "type": holds,
                "multiple": option.many,
                "nargs": 2 if option.pair else None,
            }
            command = click.option(
                flag(kind, option.name),
                f"{kind}_{option.name}",
                metavar=option.metavar or None,
                help=option.help
                + ("" if option.default is None else f"  [default: {option.default:g}]"),
                **({"is_flag": True} if holds is bool else shape),
            )(command)
        return command

    return add


def take_flags(kind: str, options: Iterable[Option], arguments: dict[str, Any]) -> dict[str, Any]:
    """Remove those flags from a command's arguments; return the ones given, by option name."""
    values = {option.name: arguments.pop(f"{kind}_{option.name}") for option in options}
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in values.items()
        if value is not None and value is not False and value != ()
    }


def show_note(text: str) -> None:
    click.echo(f"Note: {text}", err=True)
