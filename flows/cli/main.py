"""The `vasicek` command."""

import logging
import os
import sys
from importlib import import_module
from pathlib import Path

import click

from flows.runtime.debugging import is_debugging, start_debugging
from flows.runtime.interpreter import collect_garbage_rarely
from vasicek.errors import VasicekError, interruptible
from vasicek.options import naming_flags

# Each command is a module in one of the folders here, and is imported only when it is used.
COMMAND_GROUPS = {
    "Forecast rates": {
        "forecast": "Print the forecasts in seconds, with no database.",
        "backtest": "Score the forecasters at past origins.",
    },
    "Your book": {
        "interest": "Forecast your book's interest over the next twelve months.",
        "risk": "Value your book of contracts, and measure its risk.",
    },
    "Every day": {
        "run": "Make the daily run: forecast, value your book, store and report.",
        "serve": "Make that run on a schedule, with the Prefect UI.",
        "backfill": "Make it for each of a range of past dates.",
    },
    "Data": {
        "sources": "List the official rates on offer, or try their services.",
        "inspect": "Show how a source of rates, or a book, is read.",
    },
    "Curves and models": {
        "curve": "Build the market curve, and fit the models of the whole curve.",
        "scenarios": "Write validated scenarios of the whole curve.",
        "fit": "Fit a model to each series, with residual checks.",
        "compare": "Compare the models on each series.",
        "simulate": "Simulate paths from a fit or from given parameters.",
        "study": "Recompute a published study.",
    },
    "Stored results": {
        "sql": "Query the results database.",
        "report": "Rebuild a run's HTML page from the database.",
        "prune": "Drop the bulky detail of old runs.",
        "forget": "Remove a run from the database.",
    },
}
COMMANDS = {name: does for group in COMMAND_GROUPS.values() for name, does in group.items()}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        [path] = Path(__file__).parent.glob(f"*/{cmd_name}.py")
        module = import_module(f"flows.cli.{path.parent.name}.{cmd_name}")
        command: click.Command = getattr(module, cmd_name)
        return command

    @interruptible
    def invoke(self, ctx: click.Context) -> object:
        return super().invoke(ctx)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, commands in COMMAND_GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), does) for name, does in commands.items()])


def _turn_on_debug(context: click.Context, option: click.Parameter, wanted: bool) -> None:
    if wanted:
        start_debugging()


debug_option = click.option(
    "--debug",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_turn_on_debug,
    help="Show tracebacks and Prefect's log.",
)


@click.group(
    cls=LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
@click.version_option(package_name="vasicek")
@debug_option
def cli() -> None:
    """Forecast interest rates, and the interest that they imply for your book.

    To begin, try `vasicek forecast --sample`. Each command has its own --help, with an example.
    """


@naming_flags
def main(arguments: list[str] | None = None) -> None:
    # The work is many small matrices on a thread each; BLAS threads would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_garbage_rarely()
    _show_warnings()
    try:
        cli(arguments, prog_name="vasicek")
    except Exception as error:
        if is_debugging():
            raise
        from vasicek.sources.secrets import redact

        if isinstance(error, VasicekError):
            message = str(error)
        elif isinstance(error, MemoryError):
            message = "There is not enough memory. Use fewer series or paths, or a shorter period."
        elif isinstance(error, OSError) and error.filename:
            message = f"Cannot use {error.filename}: {error.strerror}. Check the path."
        else:
            message = f"Unexpected {error!r}. Run again with --debug, and please report it."
        click.echo(f"Error: {redact(message)}", err=True)
        sys.exit(1)


class _StandardError(logging.Handler):
    """It finds the stream anew for each line, since a progress bar replaces it for a while."""

    def emit(self, record: logging.LogRecord) -> None:
        label = "Warning" if record.levelno >= logging.WARNING else "Note"
        sys.stderr.write(f"{label}: {record.getMessage()}\n")


def _show_warnings() -> None:
    """And the progress of a long download."""
    for package in ("vasicek", "tasks", "flows"):
        logger = logging.getLogger(package)
        logger.handlers, logger.propagate = [_StandardError()], False
    logging.getLogger("vasicek.sources.feeds").setLevel(logging.INFO)
