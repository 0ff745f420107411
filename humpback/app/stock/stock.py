"""A stock, ready to assess: its files read, and its settings sorted into arguments."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from humpback.app.stock import options as declared
from humpback.app.stock.data_files import DataFiles, joined, noting
from humpback.app.stock.keys import (
    Keys,
    as_yaml,
    changed,
    entries,
    file_of,
    nested,
    stated,
    with_paths,
)
from humpback.app.stock.requests import Future, Output
from humpback.app.stock.stock_file import FORMAT, KEYS, read_keys
from humpback.app.stock.values import as_argument
from humpback.app.tables.cells import tidy
from humpback.app.tables.files import as_path
from humpback.app.tables.messages import Spelling, listed, note, quoted, speaking
from humpback.app.tables.options import Option
from humpback.app.tables.receipt import Receipt
from humpback.app.tables.table import LONGEST_GAP
from humpback.assessment.settings import AssessmentSettings, Unstated
from humpback.errors import HumpbackError, checked_number
from humpback.models.two_sex import TwoSex
from humpback.observations import Catches, SexRatios, Trend
from humpback.paths import DATA

EXAMPLE = DATA / "stock_d.yml"

_MODEL = declared.MODEL + declared.CHANGES
_DEFAULTS: Keys = {
    option.name: float(option.default) if option.holds is float else option.default
    for option in declared.SETTINGS
    if option.default is not None
}


class Stock:
    """What `read_stock` returns. Assess it with ``assess(**stock.model, **stock.sampling)``.

    Attributes
    ----------
    name : str
        The name that the file gives, or "Unnamed stock".
    model : dict
        The data and priors: the arguments that `assess` and `maximum_likelihood` share.
    sampling : dict
        The other arguments of `assess`: ``draws`` and ``seed``.
    projection : dict
        The arguments of `Assessment.project`.
    scenarios : dict
        A `Stock` for each scenario, by name. `assess_scenarios` fits them all.
    settings : dict
        The file's keys and values, with the defaults filled in.
    receipts : tuple
        What was read from each file: a sentence as ``text``, and the same as ``data``.
    notes : tuple of str
        What was assumed in reading the data.
    """

    def __init__(
        self,
        keys: Keys,
        *,
        spellings: Mapping[tuple[str, int], Spelling] | None = None,
        files: DataFiles | None = None,
    ) -> None:
        # `spellings` is for the files, by kind and position, that flags have named.
        self._keys = keys = stated(keys)
        self._spellings, self.files = spellings or {}, files or DataFiles()
        self.options = AssessmentSettings(
            two_sex=_two_sex(keys), **_given(keys, _MODEL + declared.SAMPLING)
        )
        if self.options.z != AssessmentSettings.z and {"z_prior", "msyl_prior"} & set(keys):
            raise HumpbackError("Either fix z or give the shape a prior, but not both.")
        self.future = Future(**_given(keys, declared.FUTURE))
        self.future.check(self.options.two_sex is not None)
        self.output = Output(**_given(keys, declared.OUTPUT))
        self.name = tidy(self.output.name) or "Unnamed stock"
        weight = as_argument(keys.get("prior_weight", 1))
        self.prior_weight = checked_number("prior_weight", weight, at_least=0)

        self.trends = [Trend(**as_argument(entry)) for entry in entries(keys, "trend")]
        self.receipts: tuple[Receipt, ...] = ()
        with noting(_as_key) as notes:
            self.catches: list[Catches] = self._read("catches")
            paths = [file_of(entry) for entry in entries(keys, "surveys")]
            self.surveys = joined(paths, self._read("surveys"))
            self.sex_ratios: list[SexRatios] = self._read("sex_ratios")
            self._check_the_years()
            self.scenarios = dict(self._scenarios(known=set(notes)))
        self.notes = tuple(map(self.files.without_folders, dict.fromkeys(notes)))

        # The same again, as the plain dictionaries that `assess` and its users take.
        self.settings: dict[str, Any] = _DEFAULTS | keys
        names = [option.name for option in _MODEL if option.name in self.settings]
        self.model: dict[str, Any] = {name: getattr(self.options, name) for name in names} | {
            "catches": self.catches,
            "surveys": self.surveys,
            "trend": self.trends,
            "sex_ratios": next(iter(self.sex_ratios), None),
            "two_sex": self.options.two_sex,
        }
        self.sampling = {"draws": self.options.draws, "seed": self.options.seed}
        self.projection = self.future.projection

    @property
    def checksums(self) -> list[tuple[str, str]]:
        """The name and SHA-256 digest of each data file, as it was when it was read."""
        contents = self.files.contents
        return [(path.name, hashlib.sha256(data).hexdigest()) for path, data in contents.items()]

    def __repr__(self) -> str:
        return f"<Stock {self.name!r}>"

    def _read(self, kind: str) -> list[Any]:
        given, data = entries(self._keys, kind), []
        if not given and kind != "sex_ratios":
            raise HumpbackError(f"The stock has no {kind}. Add the line '{kind}: FILE'.")
        # A file of surveys needs an absolute estimate, unless something else can set the size.
        alone = len(given) == 1 and self.options.scale_prior is None
        for position, entry in enumerate(given):
            place = f"{kind}, series {position + 1}" if position else kind
            spelling = _under(place, self._spellings.get((kind, position), _as_key))
            reading = self.files.read(kind, entry, alone, spelling)
            data.append(reading.data)
            self.receipts += tuple(reading.receipts)
        return data

    def _check_the_years(self) -> None:
        caught = np.concatenate([series.years for series in self.catches])
        surveyed = self.surveys.years
        if max(surveyed.min() - caught.max(), caught.min() - surveyed.max()) > LONGEST_GAP:
            raise HumpbackError(
                f"The catches are for {caught.min()}-{caught.max()} and the surveys for "
                f"{surveyed.min()}-{surveyed.max()}, more than {LONGEST_GAP} years apart. "
                "Check that the years are written in full."
            )
        if surveyed.min() < caught.min() and self.options.start_year is None:
            note(
                f"The survey of {surveyed.min()} precedes the catches, which begin in "
                f"{caught.min()}. The model starts early enough to include it."
            )
        if caught.max() + 1 < surveyed.max():
            note(f"The catches end in {caught.max()}, and count as zero afterwards.")
        if self.options.two_sex is None and any(each.males is not None for each in self.catches):
            note("The catches are by sex, but the two-sex model was not asked for.")

    def _scenarios(self, known: set[str]) -> Iterator[tuple[str, "Stock"]]:
        """Each scenario, with a note of anything that is not `known` of the base."""
        scenarios = nested(self._keys, "scenarios")
        for name in scenarios:
            changes = nested(scenarios, name) | {"name": name, "scenarios": None}
            notes: list[str] = []
            with in_scenario(name), speaking(_as_key, notes.append):
                scenario = Stock(changed(self._keys, changes), files=self.files)
            for text in notes:
                if text not in known:
                    note(f"In {quoted(name)}: {text}")
            yield name, scenario


def repeatable(stock: Stock, moved: Callable[[Path], str]) -> str:
    """The text of a stock file that gives the same results, from files that have been moved."""
    given = stock.settings | {"format": FORMAT, "report": None, "export": None}
    if isinstance(stock.options.r_max, Unstated):
        given["r_max"] = None  # once written down, it would cut off r_prior
    keys = stated({key: given.get(key) for key in ("format", "name", *KEYS)})
    heading = "# Repeat this report with: humpback assess stock.yml --report again"
    return f"{heading}\n{as_yaml(with_paths(keys, moved))}\n"


@contextmanager
def in_scenario(name: str) -> Iterator[None]:
    """Name the scenario in any error within the block."""
    try:
        yield
    except HumpbackError as error:
        raise HumpbackError(f"In the scenario {quoted(name)}: {error}") from None


def receipt_lines(stock: Stock) -> Iterator[str]:
    """The base's receipts, and then those of any file that a scenario reads differently."""
    yield from (receipt.text for receipt in stock.receipts)
    readers: dict[str, list[str]] = {}
    for name, scenario in stock.scenarios.items():
        for receipt in scenario.receipts:
            if receipt not in stock.receipts:
                readers.setdefault(receipt.text, []).append(quoted(name))
    yield from (f"In {listed(names)}: {text}" for text, names in readers.items())


def read_stock(path: str | os.PathLike[str]) -> Stock:
    """Read a stock file, and the data files that it names.

    Raises
    ------
    HumpbackError
        If a key is misspelt, or a file is unreadable or ambiguous.
    """
    return Stock(read_keys(as_path(path)))


def example_stock() -> Stock:
    """Return the book's example: breeding stock D, in a constant environment, with exact CVs."""
    return read_stock(EXAMPLE)


def _as_key(kind: str, name: str, value: str | bool) -> str:
    """An option as it is written in a stock file."""
    return f"`{as_yaml({name: value})}` under {kind}"


def _under(place: str, spelling: Spelling) -> Spelling:
    return lambda _, name, value: spelling(place, name, value)


def _given(keys: Keys, options: Iterable[Option]) -> dict[str, Any]:
    return {o.name: as_argument(keys[o.name]) for o in options if o.name in keys}


def _two_sex(keys: Keys) -> TwoSex | None:
    given = _given(keys, declared.TWO_SEX)
    choices = {name: value for name, value in given.items() if value is not False}
    if not choices and "sex_ratios" not in keys:
        return None
    if given.get("two_sex") is False:
        raise HumpbackError(f"two_sex is false, but {next(iter(choices), 'sex_ratios')} needs it.")
    if "p" in choices and "p_prior" in choices:
        raise HumpbackError("Either fix p or give it a prior, but not both.")
    return TwoSex(
        ratio_period=choices.get("ratio_period"),
        p=choices.get("p_prior", choices.get("p")),
        as_printed="as_printed" in choices,
        deaths=choices.get("deaths", TwoSex.deaths),
    )
