"""The three published bounds on a humpback population's growth, each with its scale."""

import math
from typing import Literal, NamedTuple


class Bound(NamedTuple):
    """A bound as it was printed, and on both scales."""

    printed: float
    source: str
    scale: Literal["instantaneous", "yearly"]

    @property
    def rate(self) -> float:
        """As an instantaneous rate."""
        return math.log1p(self.printed) if self.scale == "yearly" else self.printed

    @property
    def yearly(self) -> float:
        """As a yearly increase."""
        return self.printed if self.scale == "yearly" else math.expm1(self.printed)

    @property
    def label(self) -> str:
        return f"{self.source}: {self.yearly:.1%} a year"


GROWTH_BOUNDS = (
    # Read on the scale of the 0.126 that it replaced. Assessments use it as a yearly 10.6%.
    Bound(0.106, "IWC, revised", "instantaneous"),
    Bound(0.118, "Zerbini et al. 2010", "yearly"),
    Bound(0.126, "IWC, original", "instantaneous"),
)
#: The same, with the revised bound as assessments use it.
BOUNDS_IN_USE = (GROWTH_BOUNDS[0]._replace(scale="yearly"), *GROWTH_BOUNDS[1:])
BOUNDS = {bound.printed: bound.source for bound in GROWTH_BOUNDS}
