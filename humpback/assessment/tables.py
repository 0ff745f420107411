"""The tables that describe a fit, and how they are shown."""

import html
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TypeVar

import pandas as pd

from humpback.arrays import Floats
from humpback.assessment.engine.importance import quantiles
from humpback.assessment.engine.runs import Runs
from humpback.formatting import html_table, readable

INTERVAL = ["median", "lower", "upper"]

_Value = TypeVar("_Value")


def interval_columns(prefix: str, ends: Iterable[_Value]) -> dict[str, _Value]:
    return {prefix + name: end for name, end in zip(INTERVAL, ends, strict=True)}


def summarise(draws: pd.DataFrame, weights: Floats) -> pd.DataFrame:
    rows = [quantiles(draws[name].to_numpy(), weights) for name in draws]
    return pd.DataFrame(rows, index=pd.Index(draws.columns, name="quantity"), columns=INTERVAL)


def residual_table(runs: Runs, weights: Floats) -> pd.DataFrame:
    rows = []
    for one in runs.compare():
        scale = 1.0 if one.scale is None else quantiles(one.scale, weights)[0]
        for year, observed, predicted, in_sds in zip(
            one.years, one.observed, one.predicted, one.in_sds, strict=True
        ):
            interval, residual = quantiles(predicted, weights), quantiles(in_sds, weights)[0]
            rows.append((one.kind, one.series, year, observed, *interval, residual, scale))
    columns = ["kind", "series", "year", "observed", "predicted", "lower", "upper"]
    return pd.DataFrame(rows, columns=[*columns, "residual", "scale"])


class ShownFit(ABC):
    """A fit that prints, and shows in Jupyter, as a heading, a table, remarks and warnings."""

    @abstractmethod
    def _shown(self) -> tuple[str, pd.DataFrame, Sequence[str], Sequence[str]]: ...

    def __repr__(self) -> str:
        heading, table, remarks, warnings = self._shown()
        body = table.to_string(float_format=readable, index_names=False)
        return "\n".join([heading, body, *remarks, *(f"Warning: {text}" for text in warnings)])

    def _repr_html_(self) -> str:
        heading, table, remarks, warnings = self._shown()
        body = html_table(table.reset_index(), readable)
        body += "".join(f"<p>{html.escape(remark)}</p>" for remark in remarks)
        body += "".join(f"<p><strong>Warning:</strong> {html.escape(w)}</p>" for w in warnings)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{heading}</p>{body}</div>'
