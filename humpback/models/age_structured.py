"""The age-structured model of Brandão & Butterworth. A1 to A16 are their equation numbers."""

import math
from collections import namedtuple
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from humpback._compiled.compilation import compiled, equation
from humpback.arrays import Floats, Years
from humpback.errors import HumpbackError, checked, checked_integer, checked_number
from humpback.models.two_sex import FEMALES, MALES

OLDEST = 100
_AGES = np.arange(1.0, OLDEST + 1)
_FEMALE_FRACTION = 0.5  # of calves, and so the male fraction too


@dataclass(frozen=True, kw_only=True)
class AgeStructuredModel:
    r"""Whales aged 1 to 100, whose vital rates worsen as their number :math:`N` nears :math:`K`.

    .. math::
        N_{y+1,1} &= 0.5\,\rho\, e^{-M_0} \sum_a \gamma_a N_{y,a} \\
        N_{y+1,a+1} &= (N_{y,a} - C_{y,a})\, e^{-M_a}

    That is the paper's model, and holds while half of the catch is female. Otherwise each sex
    follows the second line with its own catch, and the mature females take the place of half the
    mature whales in the first. Half of the calves are female, and males never limit breeding.

    The defaults are the paper's reference case. Use `dataclasses.replace` to make a variant.

    Attributes
    ----------
    pregnancy_max, pregnancy_min
        :math:`\rho`, the pregnancy rate, in an empty sea and at :math:`K`.
    first_parturition_min, first_parturition_max
        :math:`a^{mat}`, the age at first calving, in an empty sea and at :math:`K`.
    mortality_min, mortality_max
        :math:`M_m`, instantaneous mortality from age 1, in an empty sea and at :math:`K`.
    density_exponent
        :math:`\mu`. Pregnancy and first parturition follow :math:`(N/K)^\mu`.
    senescence, senescence_start, senescence_end
        :math:`M_h - M_m`, the extra mortality of old whales, and the ages :math:`a_2` and
        :math:`a_3` between which it sets in.
    first_capture
        :math:`a_r`, the youngest age that is caught.
    capacity_ratio, capacity_start, capacity_end
        :math:`K^*/K`, and the years between which the carrying capacity changes.
    as_printed
        Use the misprinted form of equation A3.
    """

    pregnancy_max: float = 0.5
    pregnancy_min: float = 0.1
    first_parturition_min: float = 5
    first_parturition_max: float = 5
    mortality_min: float = 0.03
    mortality_max: float = 0.03
    density_exponent: float = 1
    senescence: float = 0
    senescence_start: float = 30
    senescence_end: float = 40
    first_capture: int = 4
    capacity_ratio: float = 1
    capacity_start: float = 1930
    capacity_end: float = 1960
    as_printed: bool = False

    def __post_init__(self) -> None:
        for low, high, limits in (
            ("pregnancy_min", "pregnancy_max", {"above": 0, "at_most": 1}),
            ("first_parturition_min", "first_parturition_max", {"at_least": 1, "below": OLDEST}),
            ("mortality_min", "mortality_max", {"at_least": 0, "at_most": 1}),
            ("senescence_start", "senescence_end", {"at_least": 1, "at_most": OLDEST}),
            ("capacity_start", "capacity_end", {}),
        ):
            least, most = getattr(self, low), getattr(self, high)
            low, high = low.replace("_", " "), high.replace("_", " ")
            if checked(low, least, **limits) > checked(high, most, **limits):
                raise HumpbackError(f"{low} ({least:g}) is above {high} ({most:g})")
        checked("density exponent", self.density_exponent, above=0, at_most=100)
        checked("senescence", self.senescence, at_least=0, at_most=1)
        checked("capacity ratio", self.capacity_ratio, above=0, at_most=1000)
        checked_integer("first capture", self.first_capture, at_least=1, at_most=OLDEST - 1)

    @cached_property
    def m0(self) -> float:
        """:math:`M_0`, the calf mortality at which births balance deaths at :math:`K`.

        Raises `CalfMortalityError` if calves would have to outlive one-year-olds.
        """
        if self.as_printed:  # A11 does not share A3's misprint
            return replace(self, as_printed=False).m0
        calves = self._lifetime_calves()
        m0 = float(np.log(calves)) if calves > 0 else -np.inf
        m1 = self.mortality_max + self.senescence * self._ageing[0]
        if m0 < m1 - 1e-12:
            raise CalfMortalityError(
                f"M0 would be {m0:.4f}, below M1 = {m1:.4f}: to balance deaths at K, calves would"
                " have to survive better than one-year-olds. Raise pregnancy min, or lower"
                " mortality max, senescence or first parturition max"
            )
        return m0

    @property
    def calf_survival(self) -> float:
        """The share of calves that reach age 1, :math:`e^{-M_0}`."""
        return float(np.exp(-self.m0))

    def with_calf_survival(self, calf_survival: float) -> "AgeStructuredModel":
        """This model, with the `pregnancy_min` at which `calf_survival` balances deaths at K.

        The balance fixes only the product of the two, so choosing either sets the other.
        """
        most = float(self._survival(1.0)[0])
        wanted = checked_number("calf survival", calf_survival, above=0, at_most=1)
        if wanted > most + 1e-12:
            raise CalfMortalityError(
                f"calf survival ({wanted:g}) is above that of one-year-olds at K ({most:.5f})"
            )
        pregnancy = self.pregnancy_min / (
            wanted * replace(self, as_printed=False)._lifetime_calves()
        )
        if pregnancy > self.pregnancy_max:
            raise HumpbackError(
                f"with a calf survival of {wanted:g}, pregnancy at K would have to be"
                f" {pregnancy:.3g}, above pregnancy max ({self.pregnancy_max:g})"
            )
        return replace(self, pregnancy_min=pregnancy)

    @cached_property
    def maximum_rate(self) -> float:
        """The steady instantaneous growth rate at zero density, from the Euler-Lotka equation."""
        offspring = self.calf_survival * self._calves_per_whale(0.0) * self._survivorship(0.0)
        return float(brentq(lambda r: offspring @ np.exp(-r * _AGES) - 1, -1, 1, xtol=1e-15))

    def leslie_matrix(self) -> Floats:
        """The projection matrix for ages 1 to 100 at zero density, with no catch."""
        matrix = np.diag(self._survival(0.0)[:-1], k=-1)
        matrix[0] = self.calf_survival * self._calves_per_whale(0.0)
        return matrix

    def pregnancy(self, depletion: ArrayLike) -> Floats:
        """The pregnancy rate when :math:`N/K` is `depletion` (A15)."""
        return np.asarray(_pregnancy(self._numbers, checked("depletion", depletion, at_least=0)))

    @cached_property
    def _numbers(self) -> Any:
        return _Numbers(*(float(getattr(self, name)) for name in _FIELDS))

    @cached_property
    def _ageing(self) -> Floats:
        """A13: the share of the extra mortality that each age bears."""
        return _ramp(_AGES, self.senescence_start, self.senescence_end)

    @cached_property
    def _survivorship_at_capacity(self) -> Floats:
        return self._survivorship(1.0)

    @cached_property
    def _unexploited(self) -> Floats:
        """A8 and A9: the whales of one sex at each age, as shares of K."""
        survivorship = self._survivorship_at_capacity
        return np.asarray(_FEMALE_FRACTION * survivorship / survivorship.sum())

    def _survival(self, depletion: float) -> Floats:
        return np.exp(-float(_mortality(self._numbers, depletion)) - self.senescence * self._ageing)

    def _survivorship(self, depletion: float) -> Floats:
        """A10: the share of one-year-olds that reach each age."""
        return np.concatenate([[1.0], self._survival(depletion)[:-1].cumprod()])

    def _lifetime_calves(self) -> float:
        """A11 and A12: the calves born at K for each one-year-old, and so for each death."""
        return float(self._calves_per_whale(1.0) @ self._survivorship_at_capacity)

    def _calves_per_whale(self, depletion: float) -> Floats:
        first = _first_parturition(self._numbers, depletion)
        mature = np.ones(OLDEST)
        for age in range(1, min(int(first) + 1, OLDEST) + 1):  # older females are all mature
            mature[age - 1] = _mature_fraction(self._numbers, age, first)
        return _FEMALE_FRACTION * float(_pregnancy(self._numbers, depletion)) * mature


class CalfMortalityError(HumpbackError):
    """The vital rates at carrying capacity need a calf mortality below that of one-year-olds."""


# Compiled code cannot read a dataclass, so it gets the same fields as a tuple of floats.
_FIELDS = [field.name for field in fields(AgeStructuredModel)]
_Numbers = namedtuple("_Numbers", _FIELDS)  # type: ignore[misc]


class AgeProjection:
    """Runs one model through a catch history (years by sexes), for any carrying capacity.

    `working_paper` departs from the printed equations as `fitting/working_paper.py` describes.
    """

    def __init__(
        self, model: AgeStructuredModel, years: Years, catches: Floats, working_paper: bool = False
    ):
        self.model, self.years = model, years
        self.catches = np.array(catches, dtype=float, order="C")
        change = _ramp(years, model.capacity_start, model.capacity_end)
        capacities = 1 + (model.capacity_ratio - 1) * change  # A5, as multiples of the first K
        if working_paper:  # only the ages that are caught count towards density, and so towards K
            capacities *= 2 * model._unexploited[model.first_capture - 1 :].sum()
        #: Whales at the start of each year, by sex and then by age, as far as the last run went.
        self.numbers = np.empty((len(years), 2, OLDEST))
        self._arguments = (
            tuple(model._numbers),  # a tuple without names reaches compiled code far sooner
            np.exp(-model.senescence * model._ageing),
            model.calf_survival,
            capacities,
            self.catches,
            working_paper,
        )

    def run(
        self, capacity: float, rows: int, start: Floats | None = None
    ) -> tuple[int, int] | None:
        """Fill the first `rows` years, from equilibrium or from `start` (sexes by ages).

        Return the row and the sex of a catch that is too large, if there is one.
        """
        self.numbers[0] = capacity * self.model._unexploited if start is None else start
        row, sex = _project(capacity, *self._arguments, self.numbers[:rows])
        return None if row < 0 else (row, sex)


def _ramp(values: NDArray[Any], start: float, end: float) -> Floats:
    """0 up to `start`, 1 after `end`, and a straight line between."""
    return np.asarray(((values - start) / max(end - start, 1e-9)).clip(0.0, 1.0))


@equation
def _pregnancy(model: Any, depletion: Any) -> Any:
    """A6 and A15. Far above K the printed line would go below zero."""
    fall = (model.pregnancy_max - model.pregnancy_min) * depletion**model.density_exponent
    return np.maximum(model.pregnancy_max - fall, 0.0)


@equation
def _first_parturition(model: Any, depletion: float) -> Any:
    """A4 and A14."""
    delay = model.first_parturition_max - model.first_parturition_min
    return model.first_parturition_min + delay * depletion**model.density_exponent


@equation
def _mortality(model: Any, depletion: float) -> Any:
    """A16, which is linear whatever the density exponent."""
    return model.mortality_min + (model.mortality_max - model.mortality_min) * depletion


@equation
def _mature_fraction(model: Any, age: float, first_parturition: float) -> float:
    """A3. For the one age that is partly mature, the paper prints the immature fraction."""
    if not model.as_printed:
        return min(max(age + 1 - first_parturition, 0.0), 1.0)
    # This form jumps at whole ages, where rounding error must not pick the side.
    whole = math.floor(first_parturition + 1e-9)
    if age == whole:
        return max(first_parturition - whole, 0.0)
    return 1.0 if age > whole else 0.0


@compiled
def _project(
    capacity: float,
    parameters: tuple[float, ...],
    old_age_survival: Floats,
    calf_survival: float,
    capacity_change: Floats,
    catches: Floats,
    working_paper: bool,
    numbers: Floats,
) -> tuple[int, int]:
    """Fill `numbers` from its first row. Return the row and sex of a catch too large, or -1s."""
    model: Any = _Numbers(*parameters)
    caught = int(model.first_capture) - 1  # the first column caught; column 0 is age 1
    for row in range(len(numbers) - 1):
        now, then = numbers[row], numbers[row + 1]
        young, catchable = _totals(now, 0, caught), _totals(now, caught, OLDEST - 1)
        crowd = catchable[FEMALES] + catchable[MALES] + now[FEMALES, -1] + now[MALES, -1]
        if not working_paper:
            crowd += young[FEMALES] + young[MALES]
        depletion = crowd / (capacity * capacity_change[row])

        first = _first_parturition(model, depletion)
        mothers = young[FEMALES] + catchable[FEMALES] + now[FEMALES, -1]
        for column in range(int(min(first + 1, OLDEST))):  # older females are all mature
            mothers -= now[FEMALES, column] * (1 - _mature_fraction(model, column + 1.0, first))
        recruits = _pregnancy(model, depletion) * calf_survival * max(mothers, 0.0)  # A1

        survival = np.exp(-_mortality(model, depletion))
        for sex in (FEMALES, MALES):
            catch = catches[row, sex]
            if catch > catchable[sex] and not working_paper:
                return row, sex
            spared = max(1 - catch / catchable[sex], 0.0) if catch > 0 else 1.0  # A7
            then[sex, 0] = _FEMALE_FRACTION * recruits
            if working_paper:  # calving follows the catch
                then[sex, 0] *= spared
            for column in range(OLDEST - 1):  # A2
                left = now[sex, column] * (spared if column >= caught else 1.0)
                then[sex, column + 1] = left * survival * old_age_survival[column]
    return -1, -1


@equation
def _totals(whales: Floats, start: int, stop: int) -> tuple[float, float]:
    """Each sex's total over some columns. One loop for both is twice as fast as two sums."""
    males, females = 0.0, 0.0
    for column in range(start, stop):
        males += whales[MALES, np.uint64(column)]  # unsigned: no test for a negative index
        females += whales[FEMALES, np.uint64(column)]
    return males, females
