"""A key's value: from the text that was typed, in a stock file or a flag, to an argument."""

import re
from pathlib import Path
from typing import Any

from humpback.app.tables.cells import tidy
from humpback.app.tables.messages import quoted, suggestion
from humpback.app.tables.options import Option
from humpback.errors import HumpbackError
from humpback.priors import FAMILIES, Prior, parameter_names

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
# A leading zero is refused, because it is what is left of a number like 40,000 in a list.
_NUMBER = re.compile(r"[-+]?(?!0\d)(\d[\d_]{0,30}(?<!_)\.?\d*|\.\d+)(e[-+]?\d\d?)?", re.ASCII)


def converted(option: Option, text: str) -> object:
    """One value of an option, from its text."""
    word = tidy(text).casefold()

    def is_not(wanted: str) -> HumpbackError:
        return HumpbackError(f"{option.name} must be {wanted}, not {quoted(text)}.")

    if option.holds is str:
        return text
    if option.holds is Path:
        return Path(text)
    if isinstance(option.holds, tuple):
        if word not in option.holds:
            raise is_not(" or ".join(option.holds))
        return word
    if option.holds is bool:
        if word not in _TRUTH:
            raise is_not("true or false")
        return _TRUTH[word]
    if not _NUMBER.fullmatch(word):
        raise is_not("a plain number, like 0.1 or 40000")
    word = word.replace("_", "")
    if option.holds is float:
        return float(word)
    if not float(word).is_integer():
        raise is_not("a whole number")
    return int(word) if word.isdigit() else int(float(word))


def period(text: str) -> tuple[int, int]:
    """The first and last year of a period that is written as 1771-1850, or as one year."""
    if not (found := re.fullmatch(r"(\d{4})(?: ?[-–] ?(\d{4}))?", text)):
        raise HumpbackError(f"a period is written as 1771-1850, not {quoted(text)}")
    return int(found[1]), int(found[2] or found[1])


def prior_family(text: str) -> tuple[str, list[Option]]:
    """The family of priors that this names, and its parameters."""
    family = re.sub("[- ]", "_", tidy(text).casefold())
    if family not in FAMILIES:
        raise HumpbackError(f"unknown family {quoted(family)}. {suggestion(family, FAMILIES)}")
    names = parameter_names(family)
    return family, [Option(name, float, many=name in ("edges", "weights")) for name in names]


def as_argument(value: object) -> Any:
    """A key's value as the library takes it, with each prior made a Prior."""
    if isinstance(value, list):
        return tuple(map(as_argument, value))
    if not isinstance(value, dict):
        return value
    if isinstance(value.get("family"), str):
        return Prior(**value)
    return {name: as_argument(each) for name, each in value.items()}
