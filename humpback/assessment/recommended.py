"""The one pair of priors on error that the package recommends. The chapter on coverage says why."""

from collections.abc import Mapping
from types import MappingProxyType

RECOMMENDED_ERRORS: Mapping[str, tuple[float, float]] = MappingProxyType(
    {"process_error": (0.0, 0.3), "extra_cv": (0.0, 0.5)}
)
