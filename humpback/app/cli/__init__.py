"""The `humpback` command: arguments in, one library call, result out."""

import atexit
import gc
from importlib import import_module
from typing import Any

import click

from humpback.app.cli.output import escape_unprintable
from humpback.app.cli.reading import as_flag, show_note
from humpback.app.tables.messages import speaking
from humpback.errors import HumpbackError

_COMMANDS = ("trend", "growth", "transient", "study", "assess", "init", "book")


class _Commands(click.Group):
    """Loads each command from the module of its name, and reports errors without a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        escape_unprintable()  # here, because the help is printed while arguments are parsed
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with speaking(as_flag, show_note):
                return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has gone
        except (HumpbackError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="humpback")
def main() -> None:
    """How fast can a humpback whale population grow?"""
    # The libraries load many objects that never become garbage. So look for it less often, and
    # not at all on the way out.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
