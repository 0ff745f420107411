"""What is asked of a fit once it is made. Nothing here can change a posterior."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

from humpback.assessment import advice
from humpback.assessment.outlook import checked_female_share
from humpback.observations import future_catches


class Span(TypedDict):
    years: int
    female_share: float


class Projection(Span):
    """The arguments of `Posterior.project`."""

    catch: float | list[float]


@dataclass(frozen=True, kw_only=True)
class Future:
    """The projection and the advice, by their keys in the stock file."""

    future_catch: tuple[float, ...] = ()
    future_years: int | None = None
    future_female_share: float | None = None
    catch_option: tuple[float, ...] = ()
    risk: float | None = None
    recovery_factor: float | None = None

    def check(self, two_sexes: bool) -> None:
        """Catch a slip before the fit, and not after it."""
        checked_female_share(self.span["female_share"], two_sexes)
        if self.catch_option:
            advice.checked_options(self.catch_option)
        if self.risk is not None:
            advice.checked_risk(self.risk)
        if self.recovery_factor is not None:
            advice.checked_recovery_factor(self.recovery_factor)

    @property
    def projected(self) -> bool:
        """Whether any key of the projection is given."""
        return (self.future_catch, self.future_years, self.future_female_share) != ((), None, None)

    @property
    def catch(self) -> float | list[float]:
        catches = self.future_catch or (0.0,)
        return catches[0] if len(catches) == 1 else list(catches)

    @property
    def span(self) -> Span:
        years, share = future_catches(self.catch, self.future_years).size, self.future_female_share
        return {"years": years, "female_share": 0.5 if share is None else share}

    @property
    def projection(self) -> Projection:
        return {"catch": self.catch, **self.span}


@dataclass(frozen=True, kw_only=True)
class Output:
    """What to write, and what to call it. All the scenarios share these."""

    name: str = ""
    species: str | None = None
    maximum_likelihood: bool = False
    report: Path | None = None
    export: Path | None = None
