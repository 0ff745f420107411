"""The projection and the advice of `humpback assess`, as JSON and as text."""

from humpback.app.cli.output import wrapped
from humpback.app.stock.advice import Advice, pbr_basis
from humpback.assessment.tables import INTERVAL
from humpback.formatting import readable

_HEADINGS = ["catch", "P(above MSYL)", "P(decline)", "P(extinct)", "depletion", "recovery to MSYL"]


def advice_payload(advice: Advice, projected: bool) -> dict[str, object]:
    payload: dict[str, object] = {}
    if advice.future.catch_option:
        payload["decisions"] = [
            {key: row[key] for key in ("catch", "year", "above_msyl", "decline", "extinct")}
            | {"depletion": {end: row[f"depletion_{end}"] for end in INTERVAL}}
            | {"recovery_year": {end: row[f"recovery_{end}"] for end in INTERVAL}}
            for row in advice.decisions.to_dict("records")
        ]
    if advice.future.risk is not None:
        payload |= {"risk": advice.future.risk, "catch_limit": advice.catch_limit}
        payload["catch_years"] = [advice.start, advice.end - 1]
    if advice.pbr:
        payload["pbr"] = advice.pbr
    if projected:
        payload["projection"] = advice.projection.to_dict("records")
    return payload


def advice_lines(advice: Advice, projected: bool) -> list[str]:
    lines, start, end = [], advice.start, advice.end
    if projected:
        last = advice.projection.iloc[-1]
        whales, lower, upper = map(readable, last[INTERVAL])
        lines.append(
            f"Projected from {start} to {end}: {whales} whales ({lower} to {upper}); "
            f"probability of extinction {last['extinct']:.2f}"
        )
    if advice.future.catch_option:
        lines += [
            f"Under each yearly catch from {start} to {end - 1}, the stock in {end}:",
            advice.decision_table().to_string(index=False, header=_HEADINGS),
        ]
    if (risk := advice.future.risk) is not None:
        danger = f"the probability of being below MSYL in {end}"
        if advice.catch_limit is None:
            lines.append(f"No catch limit: even with no catch, {danger} is over {risk:g}.")
        else:
            lines.append(
                f"Catch limit: {advice.catch_limit:,.10g} whales a year from {start}, the most "
                f"that keeps {danger} to {risk:g}."
            )
        if advice.exceeds_msy:
            lines.append("That is above MSY: it runs the stock down, and could not be kept up.")
    if pbr := advice.pbr:
        lines.append(f"PBR: {readable(pbr['value'])} whales a year.")
        lines.append(wrapped(f"That is {pbr_basis(pbr)}"))
    return lines
