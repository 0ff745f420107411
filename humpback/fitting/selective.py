"""Splitting a catch by sex when whalers prefer one sex, but can take only what they meet."""

from dataclasses import replace
from functools import cache

from humpback.errors import checked_number
from humpback.fitting.capacity import UnreachableTargetError, checked_target, solve_capacity
from humpback.models.pella_tomlinson import IWC_Z, Growth, check_growth, next_sexes
from humpback.models.two_sex import TwoSex
from humpback.observations import Catches


def selective_catches(
    catches: Catches,
    target: tuple[int, float],
    *,
    preference: float,
    r: float,
    deaths: float = 0.0,
    z: float = IWC_Z,
) -> Catches:
    """Return `catches` split by sex, had each female been `preference` times as easy to catch.

    The female share of a year's catch is w N^f / (w N^f + N^m), where w is `preference`. It falls
    as females become scarce, so it depends on the stock: here the two-sex stock that passes
    through `target`. Give the result to :func:`fit_aggregated` to get that stock.

    Parameters
    ----------
    catches
        The totals to split. Any sexes that they have are replaced. A low and a high series are
        replaced by their centre, since the split holds for one history only.
    target, r, z
        As in :func:`fit_aggregated`.
    preference
        A female's risk of being caught, over a male's. Below 1, whalers prefer males.
    deaths
        As in :class:`TwoSex`.

    Raises
    ------
    UnreachableTargetError
        If a stock small enough to hit the target could not have supplied the catches.
    """
    check_growth(r, z, two_sexes=True)
    deaths = TwoSex(deaths=deaths).deaths
    preference = checked_number("preference", preference, at_least=1e-3, at_most=1e3)
    first = int(catches.years[0])
    year, whales = checked_target(target, first, int(catches.years[-1]) + 1)
    killed = catches.killed.tolist()

    @cache  # the last run is of a K that the solver has tried
    def run(capacity: float) -> tuple[float, list[float]]:
        """The whales in the target's year, or 0 if a sex runs out, and each catch's share."""
        growth = Growth(capacity, r, z, as_printed=False, deaths=deaths)
        males = females = capacity / 2
        totals = [capacity]
        shares: list[float] = []
        for catch in killed:
            share = preference * females / (preference * females + males)
            by_sex = (1 - share) * catch, share * catch
            males, females = next_sexes((males, females), growth, by_sex)
            if males <= 0 or females <= 0:
                return 0.0, shares
            totals.append(males + females)
            shares.append(share)
        return totals[year - first], shares

    def explain_jump(capacity: float) -> UnreachableTargetError:
        return UnreachableTargetError(
            f"with a preference of {preference:g}, no stock has as few as {whales:,.0f} whales in"
            f" {year}: with K below {capacity:,.0f} it would run out of one sex"
        )

    capacity = solve_capacity(
        lambda K: run(K)[0], (year, whales), sum(killed), explain_jump=explain_jump
    )
    if catches.high is not None:
        catches = replace(catches, total=catches.killed / catches.mean_multiplier, high=None)
    return catches.with_female_share(run(capacity)[1])
