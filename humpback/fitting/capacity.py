"""The solver for K: the carrying capacity that takes a stock through one abundance estimate.

A stock that starts larger ends larger, so K can be bracketed and then narrowed down. But a stock
too small to supply the catches has no abundance at all, and one just large enough may still end
far above the target. The bracket then closes on that jump, which is not a root and is refused.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.optimize.elementwise import find_root

from humpback.arrays import Values
from humpback.errors import HumpbackError, checked_integer, checked_number

_LARGEST_CAPACITY = 1e18
_LARGEST_MISS = 1e-6  # as a share of the target: more than rounding can explain


class UnreachableTargetError(HumpbackError):
    """No carrying capacity takes the stock through its target.

    `year` is when the catch exceeds the catchable whales, or None if that is not the cause.
    """

    def __init__(self, message: str, year: int | None = None) -> None:
        super().__init__(message)
        self.year = year


def checked_target(target: tuple[int, float], first: int, last: int) -> tuple[int, float]:
    """Return a target's year, which must be from `first` to `last`, and its number of whales."""
    try:
        year, whales = target
    except (TypeError, ValueError):
        raise HumpbackError(
            f"the target must be a year and a number of whales, not {target!r}"
        ) from None
    return (
        checked_integer("the target's year", year, at_least=first, at_most=last),
        checked_number("the target", whales, above=0, at_most=1e12),
    )


def solve_capacity(
    abundance: Callable[..., Values],
    target: tuple[int, Values],
    killed: float,
    *,
    args: tuple[Values, ...] = (),
    explain_jump: Callable[[float], UnreachableTargetError] | None = None,
) -> Values:
    """Return the K at which `abundance` meets `target`, for one stock or for many at once.

    Parameters
    ----------
    abundance
        ``abundance(K, *args)`` is the number of whales in the target's year, or 0 if the stock
        cannot supply the catches.
    target
        A year and a number of whales. For many stocks, give an array with a number for each.
    killed
        All the whales killed. With the target, this gives a first guess at K.
    args
        Whatever else differs between the stocks, as arrays like the target's. `abundance` gets
        the elements of those stocks that are not yet solved.
    explain_jump
        Given the K at a jump, return an error that says more than the usual one.
    """
    year, whales = target
    args = (whales, *args)
    one_stock = np.ndim(whales) == 0

    def miss(capacity: Values, wanted: Values, *others: Values) -> Values:
        return abundance(capacity, *others) / wanted - 1

    if one_stock:
        miss = cache(miss)  # the bracket's top and the root are each asked for twice

    low, high = 1e-9 * whales, whales + killed
    while np.less(miss(high, *args), 0).any():
        high = 2 * high
        if np.max(high) > _LARGEST_CAPACITY:
            raise UnreachableTargetError(f"{_no_capacity(year, np.max(whales))}, however large")

    if one_stock:  # the method for arrays takes longer over a step than a compiled model does
        capacity = brentq(miss, low, high, args, xtol=1e-300, rtol=1e-12, maxiter=500)
        missed = miss(capacity, *args)
    else:
        found = find_root(miss, (low, high), args=args)
        capacity, missed = found.x, found.f_x

    is_root = np.abs(missed) <= _LARGEST_MISS
    if is_root.all():
        return capacity
    stock = np.argmin(is_root)
    jump, wanted = float(np.ravel(capacity)[stock]), np.ravel(whales)[stock]
    if explain_jump is not None:
        raise explain_jump(jump)
    raise UnreachableTargetError(
        f"{_no_capacity(year, wanted)}: the smallest stock that can supply the catches, with"
        f" K = {jump:,.0f}, has more"
    )


def _no_capacity(year: int, whales: float) -> str:
    return f"no carrying capacity gives {whales:,.0f} whales in {year}"
