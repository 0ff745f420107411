"""How the readers speak: notes on what they assumed, and options as the caller would type them."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from humpback.app.tables.options import BY_NAME

Spelling = Callable[[str, str, str | bool], str]
"""(kind of table, option, value) -> the words that set that option."""


class InputNote(UserWarning):
    """A warning that says what a reader assumed, or left out, to make sense of a file."""


def _as_keyword(_kind: str, name: str, value: str | bool) -> str:
    numeric = name in BY_NAME and BY_NAME[name].holds in (int, float)
    return f"{name}={value}" if numeric else f"{name}={value!r}"


def _warn(text: str) -> None:
    warnings.warn_explicit(text, InputNote, Path(__file__).parent.name, 0)


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=_as_keyword)
_listener: ContextVar[Callable[[str], None]] = ContextVar("listener", default=_warn)


@contextmanager
def speaking(spelling: Spelling, listener: Callable[[str], None]) -> Iterator[None]:
    """Spell options with `spelling`, and hand notes to `listener` in place of warning."""
    old_spelling, old_listener = _spelling.set(spelling), _listener.set(listener)
    try:
        yield
    finally:
        _spelling.reset(old_spelling)
        _listener.reset(old_listener)


def option(kind: str, name: str, value: str | bool) -> str:
    """An option as a keyword, a flag or a stock file's key: whichever the caller is using."""
    return _spelling.get()(kind, name, value)


def note(text: str) -> None:
    _listener.get()(text)


def quoted(value: object) -> str:
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f'"{text[:37]}...{text[-20:]}"' if len(text) > 60 else f'"{text}"'


def listed(items: Iterable[object], *, most: int = 12) -> str:
    """`a, b and c`, cut short when there are many."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def plural(noun: str, items: Sized) -> str:
    return f"{noun}s" if len(items) > 1 else noun


def runs(numbers: Iterable[int]) -> str:
    """`1914-1918 and 1920`, for years or row numbers."""
    spans: list[list[int]] = []
    for number in sorted(set(numbers)):
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    return listed((f"{a}" if a == b else f"{a}-{b}" for a, b in spans), most=8)


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """A sentence with the choice that was probably meant, or else with all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if close := difflib.get_close_matches(wrong.casefold(), by_folded, n=1):
        return f"Did you mean {quoted(by_folded[close[0]])}?"
    return f"The choices are {listed(map(quoted, by_folded.values()), most=30)}."
