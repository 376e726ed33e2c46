"""How far long work has come, on standard error."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import fmean
from typing import TYPE_CHECKING

import click

from tasks.execution.progress import listening

if TYPE_CHECKING:
    from rich.progress import Progress

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress_bar(label: str) -> Iterator[None]:
    """The mean progress of all the parts, on a terminal."""
    parts: dict[str, float] = {}
    with _bar() as bar:
        task = bar.add_task(label, total=1)

        def show(part: str, done: float) -> None:
            parts[part] = max(done, parts.get(part, 0))
            bar.update(task, completed=fmean(list(parts.values())))

        with listening(show):
            yield


@contextmanager
def show_progress() -> Iterator[None]:
    """A count and a bar on a terminal. A log gets a line now and then, if the run is long."""
    last_line = None
    with _bar() as bar:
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


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    return Progress(
        console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    )
