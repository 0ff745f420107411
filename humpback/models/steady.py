"""Growth at a steady age structure (Brandão, Butterworth & Brown 2000)."""

import numpy as np
from numpy.typing import ArrayLike

from humpback.arrays import Floats
from humpback.errors import HumpbackError, checked, checked_integer

_LATEST_AGE = 1000  # at first parturition


class _LifeHistory:
    """Checked vital rates, all of one shape, and the terms of the growth equation."""

    def __init__(
        self,
        survival: ArrayLike,
        pregnancy: ArrayLike,
        first_parturition: ArrayLike,
        calf_survival: ArrayLike | None,
        female_fraction: ArrayLike,
        regular_calving: bool,
    ) -> None:
        S = checked("survival", survival, above=0, at_most=1)
        p = checked("pregnancy", pregnancy, above=0, at_most=1)
        t_m = checked("first parturition", first_parturition, at_least=1, at_most=_LATEST_AGE)
        S_j = S if calf_survival is None else calf_survival
        S_j = checked("calf survival", S_j, at_least=0, at_most=1)
        q_f = checked("female fraction", female_fraction, above=0, at_most=1)
        if not S_j.all():
            raise HumpbackError(
                "calf survival is 0: with no calf surviving there is no steady growth"
            )
        S, p, t_m, S_j, q_f = _broadcast("the vital rates", S, p, t_m, S_j, q_f)
        self.survival, self.pregnancy, self.first_parturition = S, p, t_m
        self.calf_survival, self.female_fraction = S_j, q_f

        # A female has n calves at the age t_m, and again every T years.
        self.calves: Floats = np.array(1.0) if regular_calving else p
        self.interval: Floats = 1 / p if regular_calving else np.array(1.0)
        # ln(n q_f S_j / S): the daughters of one calving, less the extra deaths among calves.
        self.log_daughters: Floats = np.log(self.calves) + np.log(q_f) + np.log(S_j) - np.log(S)


def _log_excess(intervals: Floats, target: Floats) -> Floats:
    """Solve the growth equation for y = ln(e^(Tx) - 1), where x = δ - ln S.

    The Euler-Lotka equation is t_m x + ln(1 - e^(-Tx)) = ln(n q_f S_j / S), the `target`. With
    `intervals` = t_m / T, its left side is y + (intervals - 1) ln(1 + e^y). That rises and bends
    only one way, so Newton's method goes straight to the one root from y = the right side, and
    nothing overflows.
    """
    y, bend = target, intervals - 1
    with np.errstate(all="ignore"):  # a step that is not finite never converges
        for _ in range(100):
            softplus = np.logaddexp(0, y)
            step = (y + bend * softplus - target) / (1 + bend * np.exp(y - softplus))
            y = y - step
            if (np.abs(step) < 1e-11).all():
                return np.asarray(y)
    raise HumpbackError("the growth equation did not converge for these vital rates")


def steady_growth_rate(
    survival: ArrayLike,
    pregnancy: ArrayLike,
    first_parturition: ArrayLike,
    *,
    calf_survival: ArrayLike | None = None,
    female_fraction: ArrayLike = 0.5,
    regular_calving: bool = False,
) -> Floats:
    r"""The instantaneous growth rate :math:`\delta`, per year, at a steady age structure.

    .. math:: e^{t_m \delta} = e^{(t_m - 1)\delta} S + p\, q_f S_j S^{t_m - 1}

    Survival is the same at every age from 1, and whales never stop breeding. The arguments
    broadcast against each other, and numbers give a number.

    Parameters
    ----------
    survival
        :math:`S`, yearly survival from age 1.
    pregnancy
        :math:`p`, calves a year for each mature female.
    first_parturition
        :math:`t_m`, the age at first calving in years: any real number from 1.
    calf_survival
        :math:`S_j`, survival in the first year. By default it equals `survival`.
    female_fraction
        :math:`q_f`, the share of calves that are female.
    regular_calving
        The equation above gives a female :math:`p` calves a year from the age :math:`t_m`, and so
        only :math:`p` at that age. If true, she has one calf then, and one every :math:`1/p`
        years after, which suits an age at which females were *seen* with their first calves:

        .. math:: 1 - (S e^{-\delta})^{1/p} = q_f S_j S^{t_m - 1} e^{-t_m \delta}
    """
    life = _LifeHistory(
        survival, pregnancy, first_parturition, calf_survival, female_fraction, regular_calving
    )
    y = _log_excess(life.first_parturition / life.interval, life.log_daughters)
    return np.log(life.survival) + np.logaddexp(0, y) / life.interval


def steady_sensitivities(
    survival: ArrayLike,
    pregnancy: ArrayLike,
    first_parturition: ArrayLike,
    *,
    calf_survival: ArrayLike | None = None,
    female_fraction: ArrayLike = 0.5,
    regular_calving: bool = False,
) -> dict[str, Floats]:
    r"""The derivative of `steady_growth_rate` by each vital rate, with the other four held fixed.

    The keys are the arguments' names. A derivative times its argument is the elasticity of the
    yearly multiplier :math:`\lambda = e^\delta`.
    """
    life = _LifeHistory(
        survival, pregnancy, first_parturition, calf_survival, female_fraction, regular_calving
    )
    y = _log_excess(life.first_parturition / life.interval, life.log_daughters)
    softplus = np.logaddexp(0, y)
    recruit_share = np.exp(y - softplus)
    # Each factor of recruitment has the same elasticity: one over the generation time.
    delay = life.first_parturition - life.interval
    elasticity = recruit_share / (life.interval + delay * recruit_share)
    # With regular calving, pregnancy moves only the later calves, so it matters less.
    discount = softplus * np.exp(-y) if regular_calving else 1
    return {
        "survival": (1 - elasticity) / life.survival,
        "pregnancy": discount * elasticity / life.pregnancy,
        "first_parturition": -elasticity * softplus / life.interval,
        "calf_survival": elasticity / life.calf_survival,
        "female_fraction": elasticity / life.female_fraction,
    }


def leslie_matrix(
    survival: float,
    pregnancy: float,
    first_parturition: int,
    *,
    calf_survival: float | None = None,
    female_fraction: float = 0.5,
    regular_calving: bool = False,
) -> Floats:
    r"""The projection matrix whose dominant eigenvalue is :math:`e^\delta`.

    It counts females just before calving. Its classes are ages 1, 2, ... and, last, all ages from
    `first_parturition` up. The arguments are those of `steady_growth_rate`, as single numbers,
    with a whole age. With `regular_calving` the calving interval must be whole too, and the
    mothers have a class for each year of it.
    """
    life = _LifeHistory(
        survival, pregnancy, first_parturition, calf_survival, female_fraction, regular_calving
    )
    if life.survival.ndim:
        raise HumpbackError("a Leslie matrix takes single vital rates, not arrays")
    ages = checked_integer("first parturition", first_parturition, at_least=1, at_most=_LATEST_AGE)
    interval = round(float(life.interval), 9)
    cycle = checked_integer("a matrix's calving interval", interval, at_least=1, at_most=100)
    mothers = ages - 1
    matrix: Floats = np.eye(mothers + cycle, k=-1) * life.survival
    matrix[mothers, -1] += life.survival
    matrix[0, mothers] += life.calves * life.female_fraction * life.calf_survival
    return matrix


def required_vital_rate(
    rate: ArrayLike,
    *,
    survival: ArrayLike | None = None,
    pregnancy: ArrayLike | None = None,
    first_parturition: ArrayLike | None = None,
    calf_survival: ArrayLike | None = None,
    female_fraction: ArrayLike = 0.5,
    regular_calving: bool = False,
) -> Floats:
    """The inverse of `steady_growth_rate`: what one vital rate must be, to give this growth.

    Give the instantaneous `rate` and two of `survival`, `pregnancy` and `first_parturition`, and
    get the third. It is not held to what is possible: a survival or pregnancy above 1, or an age
    below 1, says that no whale could do it. The arguments broadcast. By default calves survive
    as their mothers do, also when that survival is the one sought.
    """
    given = [survival, pregnancy, first_parturition]
    if sum(value is None for value in given) != 1:
        raise HumpbackError(
            "give two of survival, pregnancy and first_parturition: the third is the answer"
        )
    # The rate that is sought stands at 1, where it drops out of the equation's logarithms.
    S, p, age = (1 if value is None else value for value in given)
    life = _LifeHistory(S, p, age, calf_survival, female_fraction, regular_calving)
    growth = _checked_rate(rate, life)
    if survival is None:
        return _required_survival(growth, life, is_calf_survival_given=calf_survival is not None)
    x = _excess_rate(growth, life)
    if pregnancy is None:
        return _required_pregnancy(x, life, regular_calving)
    return (life.log_daughters - np.log(-np.expm1(-life.interval * x))) / x


def _required_survival(growth: Floats, life: _LifeHistory, is_calf_survival_given: bool) -> Floats:
    years, daughters = life.first_parturition, life.log_daughters
    if is_calf_survival_given:  # then the first year's survival does not move with S
        years, daughters = years - 1, daughters - growth
    if np.any((years == 0) & (daughters >= 0)):
        raise HumpbackError("the first calves alone give this growth, whatever the survival")
    y = _log_excess(years / life.interval, daughters)
    return np.exp(growth - np.logaddexp(0, y) / life.interval)


def _required_pregnancy(x: Floats, life: _LifeHistory, regular_calving: bool) -> Floats:
    # A first calf's part in the Euler-Lotka sum, which later calves must bring up to 1.
    first_calf = np.exp(life.log_daughters - life.first_parturition * x)
    if np.any(first_calf < np.finfo(float).tiny):
        raise HumpbackError("no number of calves could give this growth")
    if not regular_calving:
        return -np.expm1(-x) / first_calf
    if np.any(first_calf >= 1):
        raise HumpbackError("the first calves alone give this growth, whatever the interval")
    return -x / np.log1p(-first_calf)


def newborn_share(
    rate: ArrayLike, survival: ArrayLike, *, calf_survival: ArrayLike | None = None
) -> Floats:
    r"""Newborns as a share of all whales just after calving, in a closed stock of steady growth.

    .. math:: \frac{e^\delta - S}{e^\delta - S + S_j}

    The calves that survive must replace the dead and supply the growth, at the instantaneous
    `rate`. So the share does not depend on which females bear them, or how often. By default
    `calf_survival` equals `survival`.
    """
    life = _LifeHistory(survival, 1, 1, calf_survival, 1, regular_calving=False)  # the 1s drop out
    recruits = life.survival * np.expm1(_excess_rate(_checked_rate(rate, life), life))
    return recruits / (recruits + life.calf_survival)


def _checked_rate(rate: ArrayLike, life: _LifeHistory) -> Floats:
    growth = checked("the instantaneous growth rate (0.1, not 10)", rate, above=-1, below=1)
    return _broadcast("the growth rates and the vital rates", growth, life.survival)[0]


def _broadcast(name: str, *values: Floats) -> tuple[Floats, ...]:
    try:
        return np.broadcast_arrays(*values)
    except ValueError:
        shapes = ", ".join(str(value.shape) for value in values)
        raise HumpbackError(f"{name} have shapes that do not match: {shapes}") from None


def _excess_rate(growth: Floats, life: _LifeHistory) -> Floats:
    """x = δ - ln S: the growth that births must supply, over what deaths take away."""
    x = growth - np.log(life.survival)
    if np.any(x <= 0):
        raise HumpbackError(
            "the stock falls as fast as it would with no births at all, or faster: "
            "its survival must be lower than the one given"
        )
    return np.asarray(x)
