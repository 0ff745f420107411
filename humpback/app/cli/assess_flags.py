"""The changes that the flags of `humpback assess` make to a stock's keys."""

import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from humpback.app.cli.output import as_typed
from humpback.app.cli.reading import as_flag, flag
from humpback.app.stock import options as declared
from humpback.app.stock.keys import Keys, as_held, changed, entries, with_paths
from humpback.app.stock.stock import Stock
from humpback.app.stock.stock_file import read_keys
from humpback.app.stock.values import converted, prior_family
from humpback.app.tables.files import as_path
from humpback.app.tables.messages import Spelling, note, suggestion
from humpback.app.tables.options import TABLE, Option
from humpback.errors import HumpbackError

Flags = dict[str, Any]  # the values of those that were given, by name


def flagged_stock(stock_file: Path | None, groups: dict[str, Flags]) -> Stock:
    """The stock in the file, if there is one, overridden by each group of flags."""
    keys, data = read_keys(stock_file) if stock_file else {}, groups["data"]
    settings = groups["model"] | groups["two_sex"] | groups["future"] | groups["results"]
    keys = changed(keys, _changes(keys, settings))
    spellings: dict[tuple[str, int], Spelling] = {}
    for kind in declared.READING:
        reading, files = groups[kind], entries(keys, kind)
        if kind in data:  # the choices made for another file do not apply
            if files:
                note(f"{flag('', kind)} replaces all that the stock file has under {kind}.")
            files, spellings[kind, 0] = [{"file": data[kind]}], as_flag
        if reading and not files:
            first = flag(kind, next(iter(reading)))
            raise click.UsageError(f"{first} needs {flag('', kind)} FILE.")
        if kind == "catches" and "period_multiplier" in data:
            reading[declared.PERIODS.name] = _periods(data["period_multiplier"])
        if files:
            files[0] |= reading
            for text in data.get(f"add_{kind}", ()):
                spellings[kind, len(files)] = _as_pair_in(f"--add-{kind}")
                files.append(_added(kind, text, files[0]))
            keys[kind] = as_held(kind, files)
    if "trend" in data:
        names = [option.name for option in declared.TREND]
        keys["trend"] = [dict(zip(names, trend, strict=True)) for trend in data["trend"]]
    if "trend_df" in data:
        if "trend" not in keys:
            raise click.UsageError("--trend-df needs --trend FIRST LAST RATE SE.")
        keys["trend"] = [trend | {"df": data["trend_df"]} for trend in entries(keys, "trend")]
    return Stock(with_paths(keys, as_path), spellings=spellings)


def _changes(keys: Keys, given: Flags) -> Keys:
    """Most flags are keys as they stand. Three give priors in other ways."""
    priors = [(declared.PRIOR_ON[on], _family(text)) for on, text in given.pop("prior", ())]
    for key, name in (("extra_cv", "series_extra_cv"), ("scale_prior", "series_scale")):
        if by_series := {series: bounds for series, *bounds in given.pop(name, ())}:
            if isinstance(earlier := keys.get(key), dict) and "family" not in earlier:
                by_series = earlier | by_series
            priors.append((key, by_series))
    for key, prior in priors:
        if key in given:
            raise click.UsageError(f"Two flags set {key}. Give only one.")
        given[key] = prior
    if "r_prior" not in given and "r_prior" in keys and {"r_min", "r_max"} & set(given):
        note("--r-min and --r-max only cut off the stock file's r_prior. --r-prior replaces it.")
    return given


def _periods(given: Iterable[tuple[int, int, float, float]]) -> Keys:
    periods: Keys = {}
    for first, last, mean, sd in given:
        if (name := f"{first}-{last}") in periods:
            raise click.UsageError(f"--period-multiplier gives {name} twice.")
        periods[name] = {"family": "normal", "mean": mean, "sd": sd} if sd else mean
    return periods


def _family(text: str) -> Keys:
    name, _, rest = text.strip().partition(" ")
    family, parameters = prior_family(name)
    return {"family": family} | _pairs("--prior", rest, parameters)


def _added(kind: str, text: str, first: Keys) -> Keys:
    entry = _pairs(f"--add-{kind}", text, (declared.FILE, *declared.READING[kind]))
    if "file" in entry:
        return entry
    return {o.name: first[o.name] for o in (declared.FILE, *TABLE) if o.name in first} | entry


def _pairs(source: str, text: str, allowed: Iterable[Option]) -> Keys:
    """The values in 'KEY=VALUE ...'. A key that takes several values is repeated."""
    options = {option.name: option for option in allowed}
    values: Keys = {}
    lists: dict[str, list[object]] = {}
    try:
        items = shlex.split(text.replace("\\", "/"))
    except ValueError:
        raise HumpbackError(f"{source} has a quotation mark that is never closed.") from None
    for item in items or [""]:
        key, equals, value = item.partition("=")
        if not equals or key not in options:
            advice = suggestion(key, options) if equals else "Quote a value that has spaces."
            raise HumpbackError(f"{source} takes KEY=VALUE, not {item!r}. {advice}")
        try:
            one = converted(options[key], value)
        except HumpbackError as error:
            raise HumpbackError(f"{source}: {error}") from None
        if options[key].many:
            lists.setdefault(key, []).append(one)
        else:
            values[key] = one
    return {**values, **lists}


def _as_pair_in(source: str) -> Spelling:
    return lambda _, name, value: f"{name}={as_typed(value)} in {source}"
