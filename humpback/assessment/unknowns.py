"""Turn an assessment's settings into a checked prior for each unknown."""

from collections.abc import Collection, Mapping, Sequence

from humpback.assessment.settings import AssessmentSettings, Unstated
from humpback.errors import HumpbackError, checked, checked_number
from humpback.models.pella_tomlinson import check_growth, shape_for_msy_level
from humpback.models.sea import Sea
from humpback.observations import MAX_CV, Surveys
from humpback.observations.columns import checked_period
from humpback.priors import Distribution, PriorLike, stated_bounds

ABUNDANCE = "prior_year_abundance"
_MSY_LEVELS = (0.37, 0.95)  # z falls to 0 at 1/e, and passes 100 just above these
_MOST_CAPACITY, _MOST_SCALE = 100, 1e12

# The name of each series' unknown, and the prior that goes with each name.
_BySeries = tuple[dict[str, str], dict[str, Distribution]]


def shape_prior(settings: AssessmentSettings) -> tuple[dict[str, Distribution], float]:
    """Return the prior on z or on the MSY level, and the steepest z that it allows."""
    if settings.z_prior is not None and settings.msyl_prior is not None:
        raise HumpbackError("z_prior and msyl_prior both set the shape: give only one")
    if settings.msyl_prior is not None:
        level = Distribution("msyl_prior", settings.msyl_prior, *_MSY_LEVELS)
        return {"msy_level": level}, shape_for_msy_level(level.high)
    given = settings.z_prior
    if given is None:
        given = checked_number("z", settings.z, above=0, at_most=100)
    z = Distribution("z_prior", given, 0, 100)
    return {"z": z}, z.high


def growth_prior(settings: AssessmentSettings, steepest_z: float, two_sexes: bool) -> Distribution:
    given, r_max, label = settings.r_prior, settings.r_max, "r_max"
    own = None if given is None else stated_bounds("r_prior", given)[1]
    if own is not None and isinstance(r_max, Unstated):
        r_max, label = own, "r_prior's upper bound"
    check_growth(r_max, steepest_z, two_sexes, label)
    r_min = checked_number("r_min", settings.r_min, at_least=0, at_most=r_max)
    if given is None:
        given = (r_min, r_max)
    return Distribution("r_prior", given, r_min, float(r_max), cut=True)


def optional_priors(settings: AssessmentSettings) -> dict[str, Distribution]:
    """Return the priors on the process error and the starting depletion, where they are given."""
    priors = {}
    if settings.process_error is not None:
        priors["process_error"] = Distribution("process_error", settings.process_error, 0, 1)
    if settings.start_depletion is not None:
        priors["start_depletion"] = _positive("start_depletion", settings.start_depletion, 1)
    return priors


def sea_changes(settings: AssessmentSettings, start: int) -> tuple[Sea, dict[str, Distribution]]:
    """Return the years of a change in capacity and of a die-off, and the prior on each."""
    ramp, dying, priors = None, None, {}
    if settings.capacity_change is not None:
        ramp, given = _change("capacity_change", settings.capacity_change, start)
        if ramp[0] == ramp[1]:
            raise HumpbackError("capacity_change's last year must be after its first")
        label = "capacity_change (a multiple of K)"
        priors["capacity_change"] = _positive(label, given, _MOST_CAPACITY)
        checked("capacity_change", priors["capacity_change"].high, at_least=0.001)
    if settings.die_off is not None:
        dying, given = _change("die_off", settings.die_off, start)
        label = "die_off (a yearly share: 0.2, not 20%)"
        priors["die_off"] = Distribution(label, given, 0, 1)
        checked(label, priors["die_off"].low, below=1)
    return Sea(capacity_change=ramp, die_off=dying), priors


def _change(name: str, given: Sequence[PriorLike], start: int) -> tuple[tuple[int, int], PriorLike]:
    if not isinstance(given, tuple | list) or len(given) not in (3, 4):
        raise HumpbackError(
            f"{name} must be (first year, last year, low, high), or (first year, last year, prior)"
        )
    period = checked_period(name, given[:2])
    if period[0] < start:
        raise HumpbackError(
            f"{name} begins in {period[0]}, before the model starts in {start}. "
            "Begin it later, or set an earlier start_year"
        )
    return period, given[2] if len(given) == 3 else tuple(given[2:])


def _positive(name: str, given: PriorLike, most: float) -> Distribution:
    prior = Distribution(name, given, 0, most)
    checked(name, prior.high, above=0)
    return prior


def extra_cv_priors(given: PriorLike, surveys: Surveys) -> _BySeries:
    if given is None:
        return {}, {}
    series = surveys.series.tolist()
    if not isinstance(given, Mapping):
        prior = Distribution("extra_cv", given, 0, MAX_CV)
        return dict.fromkeys(series, "extra_cv"), {"extra_cv": prior}
    named = _in_order("extra_cv", given, series, "the surveys have")
    rows = {name: f"extra_cv ({name})" for name in named}
    return rows, {row: Distribution(row, given[name], 0, MAX_CV) for name, row in rows.items()}


def scale_priors(given: PriorLike, surveys: Surveys) -> _BySeries:
    """Unlike an extra CV, a scale is never shared."""
    if given is None:
        return {}, {}
    series = surveys.series[surveys.kind == "relative"].tolist()
    if not series:
        raise HumpbackError("scale_prior is for a relative series, and the surveys have none")
    if not isinstance(given, Mapping):
        given = dict.fromkeys(series, given)
    named = _in_order("scale_prior", given, series, "the relative series are")
    rows = {name: f"scale ({name})" for name in named}
    return rows, {row: _positive(row, given[name], _MOST_SCALE) for name, row in rows.items()}


def _in_order(option: str, named: Collection[str], series: list[str], are: str) -> list[str]:
    """Return the series that an option has `named`, in the order of the surveys."""
    known = dict.fromkeys(series)
    if unknown := [name for name in named if name not in known]:
        listed = ", ".join(map(repr, known))
        raise HumpbackError(f"{option} names the series {unknown[0]!r}, but {are} {listed}")
    return [name for name in known if name in named]


def abundance_prior(given: PriorLike) -> Distribution:
    prior = Distribution("the abundance prior", given, 0, 1e30)
    if prior.fixed:
        raise HumpbackError("the abundance prior must be a lower and a higher bound")
    return prior
