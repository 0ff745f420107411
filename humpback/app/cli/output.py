"""What the commands share: their common flags, and their results on standard output."""

import io
import json
import os
import re
import shlex
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, at full precision."
)


def period_of(text: str) -> tuple[int, int]:
    """The years of a flag such as `--period 1982-1994`."""
    if not (parts := re.fullmatch(r"\s*(\d+)\s*[-–]\s*(\d+)\s*", text)):
        raise ValueError(f"{text!r} is not FIRST-LAST, such as 1982-1994")
    return int(parts[1]), int(parts[2])


def emit(as_json: bool, payload: Mapping[str, Any], text: str) -> None:
    """Print `payload` as JSON if that was asked for, and otherwise `text`."""
    click.echo(json.dumps(payload, allow_nan=False) if as_json else text)


def warn(messages: Iterable[str], heading: str = "Warning") -> None:
    for message in messages:
        click.echo(f"{heading}: {message}", err=True)


def wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, 88, break_on_hyphens=False)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """A table in plain text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def escape_unprintable() -> None:
    """Make a letter that the output's encoding lacks print as an escape, and not stop the run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
            stream.reconfigure(errors="backslashreplace")


def as_typed(argument: object, windows: bool = os.name == "nt") -> str:
    """One argument, as it would be typed. cmd.exe understands only double quotation marks."""
    text = str(argument)
    if re.fullmatch(r"[\w+=:./\\-]+" if windows else r"[\w@%+=:,./-]+", text):
        return text
    if windows:  # a backslash is special only before a quotation mark
        escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""')
        return f'"{escaped}"'
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
