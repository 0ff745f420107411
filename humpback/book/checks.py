"""Published numbers and claims beside the recomputed ones, for the appendix."""

import io
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Self

import pandas as pd

from humpback.book.numbers import formatted
from humpback.book.results import described, show
from humpback.errors import HumpbackError, checked

_UNEXPLAINED = "Not explained."


@dataclass(frozen=True)
class Check:
    """One published number or claim, with its verdict. Make one with a class method.

    `paper` is a key of the bibliography. `reason` says why the two differ. Beside a match it is
    dropped, and a difference without one is reported as not explained.
    """

    paper: str
    item: str
    kind: str
    published: str
    recomputed: str
    verdict: str
    reason: str

    @classmethod
    def value(
        cls, paper: str, item: str, printed: str, computed: float | None, reason: str = ""
    ) -> Self:
        """A number, which matches when `computed` rounds to the `printed` digits.

        `computed` is None where the model that the paper describes has no solution.
        """
        if computed is None:
            return cls._judged(paper, item, "number", printed, "no solution", False, reason)
        computed = float(checked(item, computed))
        target = Decimal(printed.replace(",", "").replace("−", "-"))
        digits = max(0, -int(target.as_tuple().exponent))
        matches = Decimal(formatted(computed, f".{digits}f", minus="-")) == target
        # A further digit shows how near a miss is.
        shown = formatted(computed, f".{digits if matches else digits + 1}f", minus="-")
        return cls._judged(paper, item, "number", printed, shown, matches, reason)

    @classmethod
    def claim(
        cls, paper: str, item: str, published: str, recomputed: str, holds: bool, reason: str = ""
    ) -> Self:
        """A statement in words, which matches when the computed condition `holds`."""
        return cls._judged(paper, item, "claim", published, recomputed, holds, reason)

    @classmethod
    def uncheckable(cls, paper: str, item: str, published: str, reason: str) -> Self:
        """A number or claim that cannot be recomputed from what is available."""
        return cls(paper, item, "claim", published, "", "cannot be checked", reason)

    @classmethod
    def _judged(
        cls, paper: str, item: str, kind: str, published: str, found: str, holds: bool, reason: str
    ) -> Self:
        if holds:
            return cls(paper, item, kind, published, found, "matches", "")
        return cls(paper, item, kind, published, found, "differs", reason or _UNEXPLAINED)


def record(checks: Iterable[Check]) -> None:
    """Store a chapter's checks in its output, where the appendix finds them."""
    rows = [asdict(check) for check in checks]
    # One line a check keeps the notebook's diffs readable.
    csv = pd.DataFrame(rows).to_csv(index=False, lineterminator="\n")
    show(
        {"kind": "checks"},
        {
            "text/plain": f"{len(rows)} comparisons with the papers go to the appendix.",
            "text/csv": csv,
        },
    )


def recorded_checks(folder: str | Path = ".") -> pd.DataFrame:
    """Every check that the executed notebooks in `folder`, or in its ``chapters``, recorded."""
    frames = [
        pd.read_csv(io.StringIO("".join(output["data"]["text/csv"])), dtype=str, na_filter=False)
        for notebook in chapters_in(folder).values()
        for _, output in described(notebook, "checks")
    ]
    if not frames:
        raise HumpbackError(f"no executed chapter in {Path(folder).resolve()} records any checks")
    return pd.concat(frames, ignore_index=True)


def chapters_in(folder: str | Path) -> dict[Path, dict[str, Any]]:
    inner = Path(folder, "chapters")
    paths = (inner if inner.is_dir() else Path(folder)).glob("*.ipynb")
    return {path: json.loads(path.read_bytes()) for path in sorted(paths)}
