"""Child processes that do the tasks' calculations, since one interpreter uses only one core.

A task stays in the flow's process, where Prefect sees it, and hands its calculation to `run`.
The executor is loky's: that of `concurrent.futures` would run a user's script again in each child.
"""

import gc
import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from typing import Any, TypeVar

import loky
import psutil

from vasicek.options import naming_flags

R = TypeVar("R")

# Each takes about 200 MB. Beyond this many, Dask is the way to grow.
_MOST_CHILDREN = 4
# A child takes about as long to start as this many forecasts.
_FORECASTS_PER_CHILD = 4
_CALCULATING = ("tasks.rows.forecast", "tasks.rows.whole_curve", "scipy.special", "scipy.optimize")
_REGISTRIES = {
    "vasicek.models": "MODELS",
    "vasicek.estimation.estimators": "ESTIMATORS",
    "vasicek.selection.windows": "METHODS",
}

logger = logging.getLogger(__name__)


class _Children:
    def __init__(self, count: int) -> None:
        self.executor = loky.ProcessPoolExecutor(
            count, initializer=_prepare, initargs=[os.getpid()]
        )
        self.registered = self.executor.submit(_registered)
        self.first_death = threading.Lock()


_CHILDREN: ContextVar[_Children | None] = ContextVar("children", default=None)


def run(function: Callable[..., R], *arguments: Any) -> R:
    """Call a module's function in a child if there are any, and raise here whatever it raises."""
    if children := _CHILDREN.get():
        try:
            # A model that the user's program has registered would be unknown to a child.
            if children.registered.result() == _registered():
                result: R = children.executor.submit(_call, function, arguments).result()
                return result
        except BrokenExecutor:
            if children.first_death.acquire(blocking=False):
                logger.warning(
                    "A child process died, perhaps for lack of memory. The run goes on in one "
                    "process, more slowly, with the same results."
                )
    return function(*arguments)


@contextmanager
def started(forecasts: int | None = None) -> Iterator[None]:
    """Give `run` a child for each core, or as many as that number of forecasts repays.

    An inner block takes over the children of an outer one, which may start them early.
    """
    count = min(loky.cpu_count(), _MOST_CHILDREN)
    if forecasts is not None:
        count = min(count, forecasts // _FORECASTS_PER_CHILD)
    children = _CHILDREN.get() or (_start(count) if count > 1 else None)
    token = _CHILDREN.set(children)
    try:
        yield
    finally:
        _CHILDREN.reset(token)
        if children:
            children.executor.shutdown(kill_workers=True)


def _start(count: int) -> _Children | None:
    """None on a system that has no semaphores for them, as some containers have not."""
    with ExitStack() as inherited, suppress(OSError, NotImplementedError):
        # Without this, each process would import a user's own `random.py` from the current folder.
        if "PYTHONSAFEPATH" not in os.environ:
            os.environ["PYTHONSAFEPATH"] = "1"
            inherited.callback(os.environ.pop, "PYTHONSAFEPATH", None)
        # Ctrl-C is for the flow, which then stops its children. Only the main thread may say so.
        if threading.current_thread() is threading.main_thread():
            handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
            inherited.callback(signal.signal, signal.SIGINT, handler)
        return _Children(count)
    return None


def _prepare(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    for module in _CALCULATING:
        import_module(module)
    gc.freeze()


def _end_with(parent: int) -> None:
    """A flow that is killed cannot stop its children."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    os._exit(1)


@naming_flags
def _call(function: Callable[..., R], arguments: tuple[Any, ...]) -> R:
    return function(*arguments)


def _registered() -> list[tuple[str, str, str]]:
    return [
        (name, entry.__module__, entry.__qualname__)
        for module, registry in _REGISTRIES.items()
        for name, entry in getattr(import_module(module), registry).items()
    ]
