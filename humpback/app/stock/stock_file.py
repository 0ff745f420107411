"""Reading the stock file, which holds every option of an assessment."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from humpback.app.stock import options as declared
from humpback.app.stock.keys import AVERAGE, BASE, Keys, as_held, nested, stated
from humpback.app.stock.values import as_argument, converted, period, prior_family
from humpback.app.stock.yaml_nodes import (
    MAX_ENTRIES,
    at,
    composed,
    error,
    is_blank,
    items,
    named,
    pairs,
    source,
)
from humpback.app.tables.files import as_path, decoded, file_bytes
from humpback.app.tables.messages import listed, note, quoted, suggestion
from humpback.app.tables.options import FILES, Option
from humpback.assessment.settings import AssessmentSettings
from humpback.errors import HumpbackError

FORMAT = 1
# Reports of releases 1.0 and 1.1 begin so. They wrote the default r_max, whether given or not.
_EARLY_REPORT_HEADING = "# To repeat this report: humpback assess stock.yml --report again"

_MAX_BYTES = 1_000_000
_SECTIONS = {  # the keys of each entry under these
    "catches": (declared.FILE, declared.PERIODS, *declared.READING["catches"]),
    "surveys": (declared.FILE, *declared.READING["surveys"]),
    "sex_ratios": (declared.FILE, *declared.READING["sex_ratios"]),
    "trend": (*declared.TREND, declared.TREND_DF),
}
KEYS = ["format", *_SECTIONS, *(option.name for option in declared.SETTINGS), "scenarios"]
_FORMAT, _FAMILY = Option("format", int), Option("family", str)
_NESTED = [Option(kind, dict) for kind in _SECTIONS]
_TOP_LEVEL = [_FORMAT, *declared.SETTINGS, *_NESTED, Option("scenarios", dict)]
_OWN = [option for option in declared.SETTINGS if option.name not in declared.SHARED_BY_SCENARIOS]
_IN_A_SCENARIO = [*_OWN, declared.PRIOR_WEIGHT, *_NESTED]
_COUNTS = ("floor", "future_catch", "catch_option", "abundance_prior", "scale")  # of whales
_NOT_COUNTS = {"family", "cv", "weights", "a", "b", "shape", "meanlog", "sdlog", "rate"}
_PLAIN = "Write a number with no thousands separator or spare zeros, as 1500 or 1.5."
_ESCAPED = re.compile(r"[\x00-\x1f\x85\xa0\u2028\u2029\ud800-\udfff]")


def read_keys(path: Path) -> Keys:
    """The settings in a stock file, checked for spelling and type but not yet for sense."""
    content = file_bytes(path)
    if len(content) > _MAX_BYTES:
        raise HumpbackError(f"{path} is larger than a stock file's limit of 1 MB.")
    text = decoded(content, str(path), None, "save it as UTF-8")
    root = composed(text, path)
    if not isinstance(root, MappingNode):
        raise HumpbackError(
            f"{path} is not a stock file, which has lines like 'format: {FORMAT}'. "
            "Run 'humpback init DIR' for an example."
        )
    _check_format(root)  # first, because a later format may have keys that are unknown here
    keys = _mapping(root, _TOP_LEVEL)
    del keys["format"]
    if text.startswith(_EARLY_REPORT_HEADING):
        _forget_the_default_r_max(keys, path)
    return keys


def _check_format(root: Node) -> None:
    node = named(root, f"expected keys such as {listed(KEYS[:4])}.").get("format")
    if node is None:
        raise HumpbackError(f"{source(root)} does not state its format. Add 'format: {FORMAT}'.")
    if (number := _value(_FORMAT, node)) != FORMAT:
        raise HumpbackError(
            f"{source(root)} has format {number}, but this release of humpback reads format "
            f"{FORMAT}. A higher format needs a later release."
        )


def _forget_the_default_r_max(keys: Keys, path: Path) -> None:
    scenarios = nested(keys, "scenarios")
    parts = [keys, *(nested(scenarios, name) for name in scenarios)]
    defaults = [part for part in parts if part.get("r_max") == AssessmentSettings.r_max]
    for part in defaults:
        part["r_max"] = None
    if defaults and any(part.get("r_prior") for part in parts):
        note(
            f"{path} is from an earlier release's report, in which an upper bound of r_prior "
            f"overrides r_max: {AssessmentSettings.r_max}. Delete its first line to apply r_max."
        )


def _mapping(node: Node, options: Sequence[Option], whole: bool = True) -> Keys:
    """Unless it is `whole`, a mapping holds changes to the base, and a blank removes a key."""
    allowed = [option.name for option in options]
    found = pairs(node, f"expected keys such as {listed(allowed[:4])}.")
    for name, (key, _) in found.items():
        if name not in allowed:
            raise error(key, f"unknown key {quoted(name)}. {_where_it_belongs(name, allowed)}")
    keys = {o.name: _setting(o, found[o.name][1], whole) for o in options if o.name in found}
    return stated(keys) if whole else keys


def _where_it_belongs(name: str, allowed: list[str]) -> str:
    if name.isdigit():
        return f"It may be the end of a number that a comma has split. {_PLAIN}"
    if "family" in allowed:
        return f"This family takes {listed(allowed[1:])}."
    if homes := [kind for kind in FILES if name in (o.name for o in _SECTIONS[kind])]:
        return f"It belongs, indented, under {' or '.join(homes)}."
    if name in declared.SHARED_BY_SCENARIOS and declared.PRIOR_WEIGHT.name in allowed:
        return "All the scenarios share it, so it belongs at the top level, not indented."
    if name in KEYS:
        return "It belongs at the top level, or directly under a scenario. Indent it less."
    return suggestion(name, [*(key for key in KEYS if key in allowed), *allowed])


def _setting(option: Option, node: Node, whole: bool) -> object:
    """An option's value, in whichever of its forms it is given."""
    if is_blank(node):
        return None
    if option.name == "scenarios":
        return _scenarios(node)
    if option in _NESTED:
        return _section(option.name, node, whole)
    if option == declared.PERIODS:
        periods = named(node, f"{option.name} takes lines like '1771-1850: 1.6'.")
        for text, prior in periods.items():
            with at(prior):
                period(text)
        return {text: _prior(option, prior) for text, prior in periods.items()}
    if option == declared.COVARIANCE and not isinstance(node, ScalarNode):
        files = named(node, f"{option.name} takes a file, or lines like 'SERIES: FILE'.")
        return {name: _value(option, file) for name, file in files.items()}
    if option in declared.CHANGES:
        return _change(option, node)
    if option.name in declared.BY_SERIES and isinstance(node, MappingNode):
        series = named(node, f"{option.name} takes a prior, or one for each series.")
        if "family" not in series:
            return {name: _prior(option, prior) for name, prior in series.items()}
    return _prior(option, node) if option in declared.PRIORS else _value(option, node)


def _scenarios(node: Node) -> dict[str, Keys]:
    example = "a name for each, with its changes indented below, as in 'Low floor: {floor: 50}'"
    scenarios = {}
    for name, changes in named(node, f"scenarios takes {example}.").items():
        if name.casefold() == BASE.casefold() or name.startswith(AVERAGE):
            raise error(changes, f"the results use the name {quoted(name)}. Choose another.")
        if is_blank(changes):
            raise error(changes, f"{quoted(name)} has no changes indented below it.")
        scenarios[name] = _mapping(changes, _IN_A_SCENARIO, whole=False)
    return scenarios


def _section(kind: str, node: Node, whole: bool) -> Keys | list[Keys] | None:
    given, most = items(node), 1 if kind == "sex_ratios" else MAX_ENTRIES
    if len(given) > most:
        raise error(node, f"{kind} may have at most {most} in its list.")
    entries = [_trend(item) if kind == "trend" else _file(kind, item, whole) for item in given]
    if not entries:
        return None
    if whole or kind == "trend":
        return as_held(kind, entries)
    # In a scenario, a list of one drops the base's other entries, and a lone entry does not.
    return entries if isinstance(node, SequenceNode) else entries[0]


def _trend(node: Node) -> Keys:
    entry = _mapping(node, _SECTIONS["trend"])
    if absent := [option.name for option in declared.TREND if option.name not in entry]:
        raise error(node, f"the trend needs {listed(absent)}.")
    return entry


def _file(kind: str, node: Node, whole: bool) -> Keys:
    """Unless it is `whole`, an entry may be a change to one that names the file."""
    if isinstance(node, ScalarNode):
        entry: Keys = {"file": _setting(declared.FILE, node, whole)}
    else:
        entry = _mapping(node, _SECTIONS[kind], whole)
    is_named = entry.get("file") not in (None, source(node).parent)  # which '' would be
    if not is_named and (whole or "file" in entry):
        raise error(node, f"{kind} needs a file, as in 'file: {kind}.csv'.")
    return entry


def _change(option: Option, node: Node) -> list[object]:
    if len(items(node)) not in (3, 4):
        forms = "[FIRST, LAST, LOW, HIGH], or [FIRST, LAST, {family: ...}]"
        raise error(node, f"{option.name} takes two years and a prior, as {forms}.")
    years = [_value(option._replace(holds=int), year) for year in node.value[:2]]
    if len(node.value) == 3:
        return [*years, _prior(option, node.value[2])]
    return [*years, *(_value(option, bound) for bound in node.value[2:])]


def _prior(option: Option, node: Node) -> object:
    if not isinstance(node, MappingNode):
        return _value(option._replace(pair=isinstance(node, SequenceNode)), node)
    advice = f"{option.name} needs a family, as in {{family: normal, mean: 0.1, sd: 0.02}}."
    if "family" not in (nodes := named(node, advice)):
        raise error(node, advice)
    text = str(_value(_FAMILY, nodes["family"]))
    with at(node):
        family, parameters = prior_family(text)
    prior = _mapping(node, [_FAMILY, *parameters]) | {"family": family}
    if option.name in _COUNTS:
        for name in nodes.keys() - _NOT_COUNTS:
            _check_points(name, items(nodes[name]))
    with at(node):
        as_argument(prior)
    return prior


def _value(option: Option, node: Node) -> object:
    """One plain value, or a list of them."""
    is_list, given = isinstance(node, SequenceNode), items(node)
    if option.pair and len(given) != 2:
        raise error(node, f"{option.name} takes two numbers, as [first, second].")
    several = option.many or option.pair or (is_list and option.name == "header")
    if (is_list and not several) or not all(isinstance(item, ScalarNode) for item in given):
        advice = "Put text with brackets in quotation marks."
        raise error(node, f"{option.name} takes a plain value. {advice}")
    if option.holds is Path:
        return _path(node)
    with at(node):
        values = [converted(option, item.value) for item in given]
    if option.holds is int or option.name in _COUNTS:
        _check_points(option.name, given)
    if option.holds is float and option.many:
        _check_commas(option.name, given)
    return values if several else values[0]


def _path(node: Node) -> Path:
    if _ESCAPED.search(node.value):
        raise error(
            node,
            "a path cannot hold a control character, which is what a backslash makes between "
            "double quotation marks. Use 'single quotation marks', or / in place of \\.",
        )
    # A stock file may have been written on Windows.
    return source(node).parent / as_path(node.value.replace("\\", "/"))


def _check_points(name: str, counts: list[Node]) -> None:
    """In much of the world, 1.000 is a thousand."""
    for node in counts:
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text := str(node.value)):
            # A report's stock file may hold a catch of 12.345, but never one of 12.340.
            if name not in ("future_catch", "catch_option") or text.endswith("0"):
                readings = f"{float(text):g} or {text.replace('.', '')}"
                raise error(node, f"{name} has {text}, which may mean {readings}. {_PLAIN}")
            note(f"{source(node)}: the catch {text} is read as a decimal number.")


def _check_commas(name: str, numbers: list[Node]) -> None:
    """YAML takes [1,500, 1,200] for four numbers, but [100,200,300] surely is three."""
    tight = [(a, b) for a, b in pairwise(numbers) if b.start_mark.index == a.end_mark.index + 1]
    spaced = len(tight) < len(numbers) - 1
    in_pairs = spaced and [node for pair in tight for node in pair] == numbers
    for head, tail in tight:
        text = f"{head.value},{tail.value}"
        grouped = re.fullmatch(r"[1-9]\d{0,2},\d{3}(\.\d*)?", text)
        if (in_pairs and "." not in text) or (grouped and (spaced or int(head.value) < 20)):
            problem = f"{name} has {text}, which may be one number or two."
            raise error(head, f"{problem} {_PLAIN} Put a space after a comma between two.")
