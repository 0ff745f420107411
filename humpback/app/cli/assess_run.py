"""What `humpback assess` does with a stock: check it, fit it, and write what was asked for."""

import logging
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from humpback.app.cli.assess_output import data_as_read, results_payload, results_text
from humpback.app.cli.output import emit, warn
from humpback.app.stock.comparison import FitComparison
from humpback.app.stock.export import check_export, write_export
from humpback.app.stock.keys import BASE
from humpback.app.stock.scenarios import assess_scenarios, scenario_models
from humpback.app.stock.stock import Stock, receipt_lines
from humpback.app.tables.messages import note
from humpback.assessment.assess import posterior
from humpback.assessment.assessment import Assessment
from humpback.assessment.stock_model import StockModel
from humpback.errors import HumpbackError


def run(stock: Stock, check: bool, as_json: bool) -> None:
    if not check:
        click.echo("\n".join(receipt_lines(stock)), err=True)
    # All that can be refused is refused before the fit.
    model, report, export = scenario_models(stock)[BASE], stock.output.report, stock.output.export
    if model.variable and stock.output.maximum_likelihood:
        raise HumpbackError(
            "With process error there is a free shock in every year, so a maximum-likelihood fit "
            "has no clear meaning. Leave it out, or turn process error off: --process-error 0 0."
        )
    for text in model.notes:
        note(text)
    if export:
        check_export(stock, export)
    if check:
        emit(as_json, *data_as_read(stock, model.notes))
        return
    if report:
        from humpback.app.report.write import check_report_folder, write_report

        check_report_folder(stock, report)

    result, scenarios = _fit(stock, model)
    warn([*result.warnings, *(scenarios.warnings if scenarios else ())])
    best = None
    if stock.output.maximum_likelihood:
        from humpback.assessment.maximum_likelihood import best_fit

        best = best_fit(model)
        warn(best.warnings, "Warning (maximum likelihood)")
    # Only one is made: the JSON has trajectories and every scenario's advice, which take a while.
    payload = results_payload(stock, result, best, scenarios) if as_json else {}
    text = "" if as_json else results_text(stock, result, best, scenarios)
    if export:
        payload["export"] = str(export)
        text += f"\n\n{write_export(stock, result, export):,} draws are in {export}"
    if report:
        click.echo("Writing the report...", err=True)
        with _stopping_cleanly():
            payload["report"] = str(write_report(stock, result, report, scenarios))
        text += f"\n\nThe report is in {payload['report']}"
    elif scenarios:
        text += "\nFor a figure that compares them, add --report DIR."
    emit(as_json, payload, text)


def _fit(stock: Stock, model: StockModel) -> tuple[Assessment, FitComparison | None]:
    if not stock.scenarios:
        with _progress(model.draws, " draws") as progress:
            return posterior(model, progress), None
    with _progress(1 + len(stock.scenarios), " fits") as progress:
        scenarios = assess_scenarios(stock, progress=progress)
    return scenarios.results[BASE], scenarios


@contextmanager
def _progress(total: int, unit: str) -> Iterator[Callable[[int], object] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False) as bar:
        yield bar.update


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Treat a request to stop as Ctrl-C, which ends the notebook and removes its scratch files."""
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)  # or it reports the stop as a crash
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
