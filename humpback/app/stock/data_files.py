"""Reading a stock's data files, each only once however many scenarios use it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from humpback.app.stock.covariance import with_covariance
from humpback.app.stock.keys import Keys, file_of, with_paths
from humpback.app.stock.options import COVARIANCE, PERIODS
from humpback.app.stock.values import as_argument, period
from humpback.app.tables.catches import read_catches
from humpback.app.tables.files import file_bytes
from humpback.app.tables.messages import Spelling, note, quoted, speaking
from humpback.app.tables.receipt import Receipt, receipts
from humpback.app.tables.sex_ratios import read_sex_ratios
from humpback.app.tables.surveys import read_survey_part
from humpback.errors import HumpbackError
from humpback.observations import Surveys


class Reading(NamedTuple):
    data: Any
    receipts: list[Receipt]
    notes: list[str]


class DataFiles:
    """`contents` holds each file's bytes, as they were when it was read."""

    def __init__(self) -> None:
        self.contents: dict[Path, bytes] = {}
        self._readings: dict[str, Reading] = {}

    def read(self, kind: str, entry: Keys, alone: bool, spelling: Spelling) -> Reading:
        """`alone` is false if other files of the same kind go with this one."""
        key = repr((kind, entry, alone))
        if key in self._readings:
            for text in self._readings[key].notes:
                note(text)
        else:
            with noting(spelling) as notes, receipts() as issued:
                data = _read(kind, entry, alone)
            with_paths(entry, self._keep)
            self._readings[key] = Reading(data, list(map(self._by_name, issued)), notes)
        return self._readings[key]

    def without_folders(self, text: str) -> str:
        """A report should not depend on where it was made."""
        for path in sorted(self.contents, key=lambda path: -len(str(path))):
            text = text.replace(str(path), path.name, 1)
        return text

    def _by_name(self, receipt: Receipt) -> Receipt:
        place = self.without_folders(receipt.place)
        return replace(receipt, place=place, data=receipt.data | {"file": place})

    def _keep(self, path: Path) -> None:
        if path.is_file():  # a pipe cannot be read twice
            self.contents.setdefault(path, file_bytes(path))


@contextmanager
def noting(spelling: Spelling) -> Iterator[list[str]]:
    """Collect the block's notes. However it ends, pass each on once."""
    notes: list[str] = []
    try:
        with speaking(spelling, notes.append):
            yield notes
    finally:
        for text in dict.fromkeys(notes):
            note(text)


def joined(paths: Sequence[Path], surveys: Sequence[Surveys]) -> Surveys:
    """The surveys of several files, as one set."""
    homes: dict[tuple[object, ...], Path] = {}
    for path, part in zip(paths, surveys, strict=True):
        # Two files' unnamed indices would otherwise be given one scale.
        marks: dict[tuple[object, ...], str] = {
            (name,): f"the series {quoted(name)}. Give each a name of its own, or join the files"
            for name in [*part.series[part.kind == "relative"], *part.log_covariance]
        } | {
            pair: f"the estimate of {pair[1]:,.10g} for {pair[0]}, which would count twice"
            for pair in zip(part.years.tolist(), part.estimate.tolist(), strict=True)
        }
        for mark, words in marks.items():
            if mark in homes:
                raise HumpbackError(f"{homes[mark]} and {path} both have {words}.")
        homes |= dict.fromkeys(marks, path)
    columns = {
        name: np.concatenate([getattr(part, name) for part in surveys])
        for name in ("years", "estimate", "cv", "series", "kind")
    }
    matrices = {name: m for part in surveys for name, m in part.log_covariance.items()}
    return Surveys(**columns, log_covariance=matrices)


def _read(kind: str, entry: Keys, alone: bool) -> Any:
    path = file_of(entry)
    options: dict[str, Any] = {key: value for key, value in entry.items() if key != "file"}
    if kind == "sex_ratios":
        return read_sex_ratios(path, **options)
    if kind == "surveys":
        files = options.pop(COVARIANCE.name, None)
        surveys, bare = read_survey_part(path, alone=alone, cvs_elsewhere=bool(files), **options)
        return with_covariance(surveys, bare, files, path) if files else surveys
    given = options.pop(PERIODS.name, {})
    periods = {period(text): as_argument(prior) for text, prior in given.items()}
    if len(periods) < len(given):
        raise HumpbackError(f"{path}: one period has two multipliers.")
    return replace(read_catches(path, **options), period_multipliers=periods)
