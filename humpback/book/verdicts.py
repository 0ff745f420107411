"""A verdict for each published table and figure, from the checks that the chapters recorded."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from humpback.book.checks import chapters_in, recorded_checks
from humpback.book.results import anchor, described
from humpback.book.sentences import title_of
from humpback.book.tables import Link

_NO_CHECKS = "No result to compare."
_NUMBER = r"(?:[A-Z]\.?)?\d+[a-z]?"
_MENTION = re.compile(rf"\b(Table|Fig)(?:ure)?s?\.? ({_NUMBER}(?:(?:[–-]|, | and ){_NUMBER})*)")


def recorded_verdicts(folder: str | Path = ".") -> pd.DataFrame:
    """A row for each table or figure that a check names or that a chapter redraws.

    The columns are `paper`, `item`, `verdict` and `ours`, which `table` shows as a link.
    """
    checks = recorded_checks(folder)
    checks["item"] = checks["item"].map(_named)
    checks = checks.explode("item", ignore_index=True).dropna()
    ours = dict(_redrawn(folder))
    found = {key: _verdict(group) for key, group in checks.groupby(["paper", "item"])}
    items = sorted({*zip(checks["paper"], checks["item"], strict=True), *ours}, key=_in_order)
    rows = [(*key, found.get(key, _NO_CHECKS), ours.get(key)) for key in items]
    return pd.DataFrame(rows, columns=["paper", "item", "verdict", "ours"])


def _named(item: str) -> list[str]:
    """ "Figs 1–3 and 5: yield" names Figure 1, Figure 2, Figure 3 and Figure 5."""
    names = []
    subject = re.split(r"[:(]", item)[0]
    for word, listed in _MENTION.findall(subject):
        kind = "Table" if word == "Table" else "Figure"
        for part in re.split(", | and ", listed):
            span = re.fullmatch(r"(\d+)[–-](\d+)", part)
            numbers = range(int(span[1]), int(span[2]) + 1) if span else [part]
            names += [f"{kind} {number}" for number in numbers]
    return names


def _in_order(key: tuple[str, str]) -> tuple[str, bool, list[str]]:
    paper, item = key
    return paper, item.startswith("Figure"), [part.zfill(3) for part in re.split(r"(\d+)", item)]


def _redrawn(folder: str | Path) -> Iterator[tuple[tuple[str, str], Link]]:
    for path, notebook in chapters_in(folder).items():
        title = title_of(notebook) or path.stem
        for cell in notebook["cells"]:
            for result, _ in described({"cells": [cell]}, "figure", "table"):
                for paper, items in result.get("redraws", {}).items():
                    words = f"{result['label']} of “{title}”"
                    target = f"{path.name}#{anchor(result)}"
                    link = Link(words, target, f"{path.name}#cell-id={cell['id']}")
                    yield from (((paper, name), link) for item in items for name in _named(item))


def _verdict(checks: pd.DataFrame) -> str:
    judged = checks[checks["verdict"] != "cannot be checked"]
    matches, is_number = judged["verdict"] == "matches", judged["kind"] == "number"
    counts = []
    if is_number.any():
        counts.append(_count(matches[is_number], "number", "matches", "match"))
    if unsolved := (judged["recomputed"] == "no solution").sum():
        counts.append(f"no solution for {unsolved}")
    if not is_number.all():
        counts.append(_count(matches[~is_number], "statement", "holds", "hold"))
    tally = "; ".join(counts)
    unchecked = checks.drop(judged.index)
    if len(unchecked) and checks["item"].iloc[0].startswith("Figure"):
        # What the text says of a figure can be checked, though the figure cannot.
        if not tally:
            return "Not compared."
        return f"{'Agrees with' if matches.all() else 'Differs from'} the text: {tally}."
    if not tally:
        return f"Not compared. {' '.join(unchecked['reason'].unique())}"
    if matches.all():
        return f"Reproduced: {tally}."
    return f"{'Mostly' if matches.mean() > 0.9 else 'Not'} reproduced: {tally}."


def _count(matches: "pd.Series[bool]", noun: str, singular: str, plural: str) -> str:
    if len(matches) == 1:
        return f"one {noun} {singular if matches.all() else f'does not {plural}'}"
    verb = singular if matches.sum() == 1 else plural
    return f"{matches.sum()} of {len(matches)} {noun}s {verb}"
