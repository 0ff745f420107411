"""The future of one fit's draws, or of several fits' together."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from humpback.arrays import Floats
from humpback.assessment.engine.backwards import advance
from humpback.assessment.stocks import Census, Stocks, pooled
from humpback.errors import HumpbackError, checked_number
from humpback.models.pella_tomlinson import Growth
from humpback.models.two_sex import TwoSex

_Conditions = tuple[int, Growth, Floats]  # a year, its growth, and the factor that ends it


def checked_female_share(share: float, two_sexes: bool) -> float:
    name = "female_share (the females in the future catch)"
    share = checked_number(name, share, at_least=0, at_most=1)
    if share != 0.5 and not two_sexes:
        raise HumpbackError(
            "an uneven future catch needs the two-sex model: ask for two sexes (two_sex, "
            "--two-sex), or leave the share of females at a half"
        )
    return share


class Outlook:
    """A projection from the year `start`, for which a fit that ends earlier waits with no catch."""

    def __init__(self, fits: Sequence[Stocks], start: int, years: int, female_share: float) -> None:
        self.start, self.end = start, start + years
        self._female_share = checked_female_share(female_share, any(f.model.two_sex for f in fits))
        self._starts = {fit: fit.start_from(self._first_year(fit)) for fit in fits}
        self._seas: dict[Stocks, Iterable[_Conditions]] = {fit: self._sea(fit) for fit in fits}

    def kept(self) -> "Outlook":
        """Hold on to the sea of every year, so that more than one catch can meet it."""
        self._seas = {fit: list(sea) for fit, sea in self._seas.items()}
        return self

    def under(self, catch: ArrayLike, since: int = 0) -> Iterator[Census]:
        """Yield a census at the start and after each year's catch, but none before `since`."""
        catches = np.broadcast_to(catch, self.end - self.start)
        futures = [self._future(fit, catches, max(since, self.start)) for fit in self._starts]
        return map(pooled, zip(*futures, strict=True))

    def _first_year(self, fit: Stocks) -> int:
        return min(self.start, int(fit.model.years[-1]))

    def _sea(self, fit: Stocks) -> Iterator[_Conditions]:
        """Yield the conditions of each future year. The seed decides them, whatever the catch."""
        model, values = fit.model, fit.values
        choices = model.two_sex or TwoSex()
        rng = np.random.default_rng([model.seed, 1])
        capacity, survival = fit.K, np.ones(fit.K.size)
        for year in range(self._first_year(fit), self.end):
            if model.sea.capacity_change:
                capacity = fit.K * model.capacity(year, values)
            if model.sea.die_off:
                survival = model.survival(year, values)
            factor = survival
            if model.variable:
                shocks = values["process_error"] * rng.standard_normal(fit.K.size)
                factor = survival * np.exp(shocks)
            growth = Growth(capacity, values["r"], values["z"], choices.as_printed, choices.deaths)
            yield year, growth, factor

    def _future(self, fit: Stocks, catches: Floats, since: int) -> Iterator[Census]:
        share = self._female_share if fit.model.two_sex else 0.5
        split = np.array([[1 - share], [share]])
        sexes = self._starts[fit]
        catch, killed = 0.0, np.zeros_like(sexes)
        for year, growth, factor in self._seas[fit]:
            if year >= since:
                yield fit.census(year, sexes)
            if year >= self.start and catches[year - self.start] != catch:
                catch = catches[year - self.start]
                killed[:] = catch * split
            sexes = advance(sexes, growth, killed, factor)
        yield fit.census(self.end, sexes)
