"""What one fit says of one future: the projection, the decision table and the limits."""

from functools import cached_property

import pandas as pd

from humpback.app.stock.requests import Future
from humpback.assessment.advice import DEFAULT_R_MAX, potential_biological_removal
from humpback.assessment.posterior import Posterior, median_msy
from humpback.formatting import chance, interval_cells, readable


class Advice:
    """Each answer is worked out once, when it is first wanted.

    The catches are taken from the year `start` until the year before `end`.
    """

    def __init__(self, fit: Posterior, future: Future) -> None:
        self.fit, self.future = fit, future
        self.start, self.end = fit.projected_from, fit.projected_from + future.span["years"]

    @cached_property
    def projection(self) -> pd.DataFrame:
        return self.fit.project(**self.future.projection)

    @cached_property
    def decisions(self) -> pd.DataFrame:
        return self.fit.decisions(self.future.catch_option, **self.future.span)

    @cached_property
    def catch_limit(self) -> float | None:
        """None if no risk is given, or if no catch keeps to it."""
        risk = self.future.risk
        return None if risk is None else self.fit.catch_limit(risk, **self.future.span)

    @property
    def exceeds_msy(self) -> bool:
        """Whether the limit is more than the stock could sustain at the end of the projection."""
        return self.catch_limit is not None and self.catch_limit > median_msy(self.fit, self.end)

    @cached_property
    def pbr(self) -> dict[str, float] | None:
        factor = self.future.recovery_factor
        return None if factor is None else self.fit.pbr(factor) | {"year": self.fit.year}

    def decision_table(self, plain: bool = False) -> pd.DataFrame:
        """`decisions` with headings for a reader: as rounded text, or as `plain` numbers."""
        rows = self.decisions
        catches, recovery = rows["catch"], rows.filter(like="recovery_")
        chances = rows[["above_msyl", "decline", "extinct"]]
        if plain:
            recoveries = interval_cells("Recovery", recovery, plain)
        else:
            catches, chances = catches.map("{:,.10g}".format), chances.map(chance)
            recoveries = {"Recovery": [self._recovery(*years) for years in recovery.to_numpy()]}
        return pd.DataFrame(
            {
                "Yearly catch": catches,
                "Above MSYL": chances["above_msyl"],
                "Decline": chances["decline"],
                "Extinct": chances["extinct"],
                **interval_cells("Depletion", rows.filter(like="depletion_"), plain),
                **recoveries,
            }
        )

    def _recovery(self, *years: int) -> str:
        def words(year: int) -> str:
            if pd.isna(year):
                return f">{self.end}"
            return f"≤{year}" if year == self.start else str(year)

        median, lower, upper = map(words, years)
        return median if lower == upper else f"{median} ({lower} to {upper})"


def pbr_basis(pbr: dict[str, float]) -> str:
    """What a PBR was made from."""
    by_default = potential_biological_removal(pbr["n_min"], DEFAULT_R_MAX, pbr["recovery_factor"])
    return (
        f"Nmin × Rmax / 2 × F. Nmin is {readable(pbr['n_min'])}, the 20th percentile of abundance "
        f"in {pbr['year']}; Rmax is {readable(pbr['r_max'])}, the median of r; and the recovery "
        f"factor F is {pbr['recovery_factor']:g}. The default Rmax for cetaceans, "
        f"{DEFAULT_R_MAX:g}, would give {readable(by_default)}."
    )
