"""How far long work has come, for a progress bar in the same process.

A callback can be neither a flow parameter nor sent to a worker, so watchers register here.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_watchers: list[Callable[[str, float], None]] = []


def tell_watchers(part: str, done: float) -> None:
    for watcher in _watchers:
        watcher(part, done)


@contextmanager
def listening(watcher: Callable[[str, float], None]) -> Iterator[None]:
    """Call `watcher` with each part that reports, and its fraction done."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)
