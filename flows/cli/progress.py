"""How far a run or a backfill has come, on standard error."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from tasks.progress import listening

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def show_progress() -> Iterator[None]:
    """A bar on a terminal. A log gets a line now and then, and so none from a short run."""
    from rich.console import Console
    from rich.progress import Progress

    console, last_line = Console(stderr=True), None
    with Progress(
        console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Reading", total=None)

        def show(count: str, done: float) -> None:
            nonlocal last_line
            bar.update(task, description=count, total=1, completed=done)
            last_line = last_line or time.monotonic()
            if bar.disable and time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
                click.echo(f"Done: {count}", err=True)
                last_line = time.monotonic()

        with listening(show):
            yield
