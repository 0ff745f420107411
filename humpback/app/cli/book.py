"""`humpback book`."""

import ast
import re
import shutil
import sys
from pathlib import Path

import click

from humpback.app.cli.output import as_typed, emit, json_option


@click.command()
@click.argument("chapters", nargs=-1)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Copy the book to this folder, and build it there.",
)
@click.option(
    "--parameter",
    "-p",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    help="Set a parameter in the chapters that have it. Repeatable.",
)
@click.option(
    "--allow-false-claims",
    is_flag=True,
    help="Mark the sentences that your edits make untrue, and build anyway.",
)
@click.option(
    "--as-original",
    is_flag=True,
    help="For authors: record these results as the original, so that no page is marked as changed.",
)
@click.option("--no-execute", is_flag=True, help="Build from the chapters' saved outputs.")
@click.option("--pdf", is_flag=True, help="Make one PDF instead of web pages. Needs Chromium.")
@json_option
def book(
    chapters: tuple[str, ...],
    out: Path | None,
    settings: tuple[str, ...],
    allow_false_claims: bool,
    as_original: bool,
    no_execute: bool,
    pdf: bool,
    as_json: bool,
) -> None:
    """Execute the chapters, and build the book.

    Name CHAPTERS, such as steady_growth, to execute only those.
    """
    from humpback.app.build.imports import skip_slow_imports

    skip_slow_imports()

    from humpback.app.build.chapters import FalseClaimsError, execute_chapters
    from humpback.app.build.folder import find_book
    from humpback.app.build.original import record_original
    from humpback.app.build.pages import build_html
    from humpback.app.build.pdf import build_pdf
    from humpback.app.folders import locked

    if no_execute and (chapters or settings):
        raise click.UsageError("--no-execute cannot go with chapters or parameters")
    if as_original and settings:
        raise click.UsageError("--as-original cannot go with parameters; edit their cell instead")
    parameters = dict(_parameter(setting) for setting in settings)
    folder = find_book(out)

    def execute() -> None:
        if not no_execute:
            execute_chapters(folder, chapters, parameters, allow_false_claims=allow_false_claims)
        if as_original:
            record_original(folder)
        click.echo("Typesetting...", err=True)

    build = build_pdf if pdf else build_html
    try:
        with locked(folder / "_build"):
            path = build(folder, first=execute)
    except FalseClaimsError as error:
        advice = "Mend the chapter. Or, to build with such sentences marked, run:"
        command = _allowing_false_claims(chapters, out, pdf=pdf)
        raise click.ClickException(f"{error}\n{advice}\n  {command}") from None
    emit(as_json, {"path": str(path)}, f"Open {path.as_uri()}")


def _allowing_false_claims(chapters: tuple[str, ...], out: Path | None, *, pdf: bool) -> str:
    """This command again. The bare name may not be on the reader's path, as under make."""
    words = ["humpback"]
    if Path(sys.argv[0]).name == "__main__.py":
        words = [as_typed(Path(sys.executable)), "-m", "humpback"]
    elif Path(sys.argv[0]).stem == "humpback" and not shutil.which("humpback"):
        words = [as_typed(Path(sys.argv[0]))]
    words += ["book", *(Path(chapter).stem for chapter in chapters)]
    if out:
        words += ["--out", as_typed(out)]
    if pdf:
        words.append("--pdf")
    return " ".join([*words, "--allow-false-claims"])


def _parameter(setting: str) -> tuple[str, object]:
    name, equals, text = setting.partition("=")
    if not equals:
        raise click.BadParameter(f"{setting!r} is not NAME=VALUE", param_hint="--parameter")
    name, text = name.strip(), text.strip()
    try:
        if fraction := re.fullmatch(r"([\d.]+) */ *([\d.]+)", text):  # as a chapter may write one
            return name, float(fraction[1]) / float(fraction[2])
        return name, ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, ZeroDivisionError):
        return name, text
