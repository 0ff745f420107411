"""The package's one error, and the range check that raises it."""

import math
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from humpback.arrays import Floats


class HumpbackError(ValueError):
    """Impossible input, or a run that cannot finish. The message names the cause and the place."""


def checked(
    name: str,
    value: ArrayLike,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> Floats:
    """Return `value` as floats, once every element is finite and within the limits given."""
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise HumpbackError(f"{name} must be a number, not {value!r}") from None
    limits = (
        ("above", above, operator.gt),
        ("at least", at_least, operator.ge),
        ("below", below, operator.lt),
        ("at most", at_most, operator.le),
    )
    # One number is compared far sooner by Python than by NumPy.
    compared: Any = values if values.ndim else float(values)
    valid: Any = np.isfinite(values) if values.ndim else math.isfinite(compared)
    for _, limit, holds in limits:
        if limit is not None:
            valid = valid & holds(compared, limit)
    if not (valid is True or np.all(valid)):
        wrong = values[~np.asarray(valid)].flat[0]
        rules = [f"{words} {limit:.10g}" for words, limit, _ in limits if limit is not None]
        rule = " and ".join(rules) if np.isfinite(wrong) else "a finite number"
        raise HumpbackError(
            f"{name} must be {rule}, not {'NaN' if np.isnan(wrong) else f'{wrong:.10g}'}"
        )
    return values


def checked_number(name: str, value: ArrayLike, **limits: float) -> float:
    """Return `value` as a float, once it is one finite number within the limits of `checked`."""
    values = checked(name, value, **limits)
    if values.ndim:
        raise HumpbackError(f"{name} must be one number")
    return float(values)


def checked_integer(name: str, value: float, *, at_least: int, at_most: int) -> int:
    """Return `value` as an int, once it is a whole number within the limits."""
    if not checked_number(name, value, at_least=at_least, at_most=at_most).is_integer():
        raise HumpbackError(f"{name} must be a whole number, not {value}")
    return int(value)


def checked_seed(seed: int) -> int:
    return checked_integer("the seed", seed, at_least=0, at_most=2**64)
