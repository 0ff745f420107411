"""Prior distributions: the named families, and the one form to which every prior is reduced."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy  # its subpackages load on first use

from humpback.arrays import Floats, Values
from humpback.errors import HumpbackError, checked, checked_number
from humpback.lognormal import log_sd

# A number, (low, high), a Prior, a SciPy distribution or a sample.
PriorLike: TypeAlias = Any

_ENDS = ("low", "high")
_SMALLEST_SAMPLE = 20
_TAIL = 1e-9  # an unbounded prior ends where this much of it is left


class _Family(NamedTuple):
    parameters: tuple[str, ...]  # in the order that the two functions take them
    cdf: Callable[..., Values]
    quantile: Callable[..., Values]


def _exponential(parameter: str, mean: Callable[[float], float]) -> _Family:
    return _Family(
        (parameter,),
        lambda x, given: -np.expm1(-x / mean(given)),
        lambda u, given: -np.log1p(-u) * mean(given),
    )


def _shares(weights: Values) -> Floats:
    return np.append(0, np.cumsum(weights) / np.sum(weights))


FAMILIES = {
    "uniform": _Family(
        ("low", "high"), lambda x, a, b: (x - a) / (b - a), lambda u, a, b: a + u * (b - a)
    ),
    "log_uniform": _Family(
        ("low", "high"),
        lambda x, a, b: np.log(x / a) / np.log(b / a),
        lambda u, a, b: a * (b / a) ** u,
    ),
    "uniform_variance": _Family(
        ("low", "high"),
        lambda x, a, b: (x**2 - a**2) / (b**2 - a**2),
        lambda u, a, b: np.sqrt(a**2 + u * (b**2 - a**2)),
    ),
    "normal": _Family(
        ("mean", "sd"),
        lambda x, mean, sd: scipy.special.ndtr((x - mean) / sd),
        lambda u, mean, sd: mean + sd * scipy.special.ndtri(u),
    ),
    "lognormal": _Family(
        ("median", "cv"),
        lambda x, median, cv: scipy.special.ndtr(np.log(x / median) / log_sd(cv)),
        lambda u, median, cv: median * np.exp(log_sd(cv) * scipy.special.ndtri(u)),
    ),
    "beta": _Family(
        ("a", "b"),
        lambda x, a, b: scipy.special.betainc(a, b, np.minimum(x, 1)),
        lambda u, a, b: scipy.special.betaincinv(a, b, u),
    ),
    "gamma": _Family(
        ("shape", "scale"),
        lambda x, shape, scale: scipy.special.gammainc(shape, x / scale),
        lambda u, shape, scale: scale * scipy.special.gammaincinv(shape, u),
    ),
    "exponential": _exponential("rate", lambda rate: 1 / rate),
    "inverse_gamma": _Family(
        ("shape", "scale"),
        lambda x, shape, scale: scipy.special.gammaincc(shape, scale / x),
        lambda u, shape, scale: scale / scipy.special.gammainccinv(shape, u),
    ),
    "histogram": _Family(
        ("edges", "weights"),
        lambda x, edges, weights: np.interp(x, edges, _shares(weights)),
        lambda u, edges, weights: np.interp(u, _shares(weights), edges),
    ),
}
# Papers print some families with other parameters.
_OTHER_FORMS = {
    "lognormal": _Family(
        ("meanlog", "sdlog"),
        lambda x, mean, sd: scipy.special.ndtr((np.log(x) - mean) / sd),
        lambda u, mean, sd: np.exp(mean + sd * scipy.special.ndtri(u)),
    ),
    "exponential": _exponential("mean", lambda mean: mean),
}


def _forms(family: str) -> list[_Family]:
    return [forms[family] for forms in (FAMILIES, _OTHER_FORMS) if family in forms]


def parameter_names(family: str) -> list[str]:
    """All that a prior of this family can be given."""
    own = [name for form in _forms(family) for name in form.parameters]
    return list(dict.fromkeys([*own, *_ENDS]))


def _checked_parameter(family: str, name: str, value: Any) -> float | tuple[float, ...]:
    label, limits = f"the {family} prior's {name}", {"above": 0}
    if name in ("meanlog", "edges") or (family, name) == ("normal", "mean"):
        limits = {}
    elif name in _ENDS and (family, name) != ("log_uniform", "low"):
        limits = {"at_least": 0}
    if name not in ("edges", "weights"):
        return checked_number(label, value, **limits)
    if (values := checked(label, value, **limits)).ndim != 1:
        raise HumpbackError(f"{label} must be a list")
    return tuple(values.tolist())


@dataclass(frozen=True, init=False, repr=False)
class Prior:
    """A prior from a named family, cut off at `low` and `high`.

    For example ``Prior("beta", a=25.1, b=274.2, high=0.118)``.

    Parameters
    ----------
    family
        One of these, with the parameters that it needs:

        - ``"uniform"``, ``"log_uniform"`` (in the logarithm) or ``"uniform_variance"`` (in the
          square): `low` and `high`, which bound the quantity itself
        - ``"normal"``: `mean` and `sd`
        - ``"lognormal"``: `median` and `cv`, or `meanlog` and `sdlog`
        - ``"exponential"``: `rate`, or `mean`
        - ``"beta"``: `a` and `b`
        - ``"gamma"`` or ``"inverse_gamma"``: `shape` and `scale`
        - ``"histogram"``: rising `edges`, and the `weights` of the bins between them
    low, high
        Where the distribution is cut off. It is also cut off where the quantity is impossible.
    """

    family: str
    parameters: Mapping[str, Any]
    low: float | None
    high: float | None

    def __init__(
        self, family: str, *, low: float | None = None, high: float | None = None, **parameters: Any
    ) -> None:
        if not isinstance(family, str) or family not in FAMILIES:
            raise HumpbackError(f"a prior's family is one of {', '.join(FAMILIES)}; not {family!r}")
        forms = [form.parameters for form in _forms(family)]
        given = _with_ends(parameters, low, high)
        if not any(set(needed) <= set(given) <= {*needed, *_ENDS} for needed in forms):
            takes = ", or ".join(" and ".join(needed) for needed in forms)
            raise HumpbackError(
                f"a {family} prior takes {takes}, but was given {', '.join(given) or 'nothing'}"
            )
        given = {name: _checked_parameter(family, name, value) for name, value in given.items()}
        if given.get("low", -np.inf) > given.get("high", np.inf):
            raise HumpbackError(f"the {family} prior's low is above its high")
        if family == "histogram":
            widths = np.diff(given["edges"])
            if not 0 < widths.size == np.size(given["weights"]) or (widths <= 0).any():
                raise HumpbackError("a histogram prior needs rising edges, and one weight fewer")
        for name in _ENDS:
            object.__setattr__(self, name, given.pop(name, None))
        object.__setattr__(self, "family", family)
        object.__setattr__(self, "parameters", given)

    def __hash__(self) -> int:
        return hash((self.family, self.low, self.high, frozenset(self.parameters.items())))

    def __repr__(self) -> str:
        given = _with_ends(self.parameters, self.low, self.high)
        arguments = ", ".join(f"{name}={value}" for name, value in given.items())
        return f"Prior({self.family!r}, {arguments})"


def _with_ends(own: Mapping[str, Any], low: float | None, high: float | None) -> dict[str, Any]:
    ends = {"low": low, "high": high}
    return {**own, **{name: end for name, end in ends.items() if end is not None}}


def _evaluate(prior: Prior, function: str, x: Values) -> Values:
    given = _with_ends(prior.parameters, prior.low, prior.high)
    form = next(form for form in _forms(prior.family) if form.parameters[0] in given)
    return getattr(form, function)(x, *(given[name] for name in form.parameters))


class Distribution:
    """Any prior, as its quantile function on the range from `low` to `high`.

    `name` is for messages. A bound that the prior states must lie within the range, unless `cut`
    allows it. Whatever lies beyond the range is cut off, and `lost` is its share of the prior.
    """

    def __init__(
        self, name: str, given: PriorLike, low: float, high: float, *, cut: bool = False
    ) -> None:
        given = as_prior(name, given)
        self.uniform = isinstance(given, Prior) and given.family == "uniform"
        own_low, own_high = own = stated_bounds(name, given)
        if not cut:
            checked(name, [end for end in own if end is not None], at_least=low, at_most=high)
        self.low = float(low if own_low is None else max(own_low, low))
        self.high = float(high if own_high is None else min(own_high, high))
        self.fixed = self.low == self.high
        if self.fixed:
            only_touches_the_range = low < high and own_low != own_high
            self.lost = 1.0 if only_touches_the_range else 0.0
            return
        if isinstance(given, Prior):
            self._cdf, self._quantile = (partial(_evaluate, given, f) for f in ("cdf", "quantile"))
        else:
            self._cdf, self._quantile = given.cdf, getattr(given, "ppf", None) or given.icdf

        self._below, above = self._share_below(name, self.low), self._share_below(name, self.high)
        self._mass = above - self._below
        if not self._mass > _TAIL:
            raise HumpbackError(
                f"{name} has no probability between {self.low:.10g} and {self.high:.10g}"
            )
        first = 0.0 if own_low is None else self._share_below(name, own_low)
        last = 1.0 if own_high is None else self._share_below(name, own_high)
        self.lost = 1 - self._mass / (last - first)

        # Where the prior states no bound, it may end well inside the range.
        if own_low is None or own_high is None:
            with np.errstate(all="ignore"):
                start, tail, end = self.quantile(np.array([0, 1 - _TAIL, 1])).tolist()
            if own_low is None:
                self.low = start
            if own_high is None:
                self.high = tail if above == 1 and end == high else end

    def _share_below(self, name: str, x: float) -> float:
        try:
            with np.errstate(all="ignore"):
                return float(self._cdf(np.float64(x)))
        except (TypeError, ValueError):
            raise HumpbackError(f"{name} must be one distribution, with its parameters") from None

    def quantile(self, u: Floats) -> Floats:
        if self.fixed:
            return np.full(np.shape(u), self.low)
        return np.asarray(
            np.clip(self._quantile(self._below + u * self._mass), self.low, self.high)
        )

    def density(self, x: Floats) -> Floats:
        """Return the density at a positive `x`, as the slope of the distribution function."""
        inside = (x >= self.low) & (x <= self.high)
        step = 1e-5 * np.minimum(x, self.high - self.low)
        left, right = np.maximum(x - step, self.low), np.minimum(x + step, self.high)
        with np.errstate(all="ignore"):
            slope = (self._cdf(right) - self._cdf(left)) / (right - left)
        return np.where(inside, np.maximum(slope, 0) / self._mass, 0.0)

    @property
    def mean(self) -> float:
        if self.fixed:
            return self.low
        return float(self.quantile((np.arange(10_000) + 0.5) / 10_000).mean())


def as_prior(name: str, given: PriorLike) -> PriorLike:
    """Return a number, a pair or a sample as a Prior, and a Prior or SciPy's own as it is."""
    if isinstance(given, Prior):
        return given
    if hasattr(given, "cdf"):
        if not hasattr(given, "pdf") or not (hasattr(given, "ppf") or hasattr(given, "icdf")):
            raise HumpbackError(f"{name} must be a continuous distribution of one number")
        return given
    if isinstance(given, bool | np.bool_):  # or True would fix the quantity at 1
        raise HumpbackError(f"{name} must be a number or a range, such as (0, 0.1), not {given}")
    values = checked(name, given)
    if values.ndim == 0 or (values.shape == (2,) and values[0] <= values[1]):
        checked(name, values, at_least=0)
        return Prior("uniform", low=values.min(), high=values.max())
    if values.ndim > 1 or values.size < _SMALLEST_SAMPLE:
        raise HumpbackError(
            f"{name} must be a lower and a higher bound, a distribution, "
            f"or a sample of at least {_SMALLEST_SAMPLE} values"
        )
    if np.ptp(values) == 0:
        return as_prior(name, values[0])
    # Bins between the sample's quantiles, finer in the tails, even out its chance gaps.
    levels = (1 - np.cos(np.linspace(0, np.pi, min(values.size // 2, 200) + 1))) / 2
    edges = np.quantile(values, levels) + 1e-9 * np.ptp(values) * levels  # ties must still rise
    return Prior("histogram", edges=edges, weights=np.diff(levels))


def stated_bounds(name: str, given: PriorLike) -> tuple[float | None, float | None]:
    prior = as_prior(name, given)
    return (prior.low, prior.high) if isinstance(prior, Prior) else (None, None)
