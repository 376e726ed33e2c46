"""Child processes that share the tasks' calculations, since one interpreter uses only one core.

A task stays in the flow's process, where Prefect sees it, and hands its calculation to `run`.
Run as a module, this is a child: it answers calls until its standard input closes.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any, TypeVar

from tasks.allocator import keep_freed_memory
from tasks.execution.children import ignore_ctrl_c, own_process_group
from vasicek.options import naming_flags

R = TypeVar("R")

# Each takes about 200 MB. Beyond this many, Dask is the way to grow.
_MOST_PROCESSES = 4
CALCULATING_MODULES = ("tasks.forecast", "tasks.whole_curve", "scipy.special", "scipy.optimize")
_REGISTRIES = {
    "vasicek.models": "MODELS",
    "vasicek.estimation.estimators": "ESTIMATORS",
    "vasicek.selection.windows": "METHODS",
}

is_child = False
_POOL: ContextVar["_Pool | None"] = ContextVar("pool", default=None)


def processes() -> int:
    """How many calculate at once, the flow's own included."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_PROCESSES)


def run(function: Callable[..., R], *arguments: Any) -> R:
    """Call a module's function in whichever process is free first."""
    if (pool := _POOL.get()) is None:
        return function(*arguments)
    child = pool.free.get()
    try:
        if child:
            # Whatever stops a child, the call is made again here, and raises its own error.
            with suppress(Exception):
                return child.call(function, arguments)
        with pool.own_core:
            if pool.is_abandoned:
                raise CancelledError
            return function(*arguments)
    finally:
        if not child or child.is_alive():
            pool.free.put(child)


def own_core() -> AbstractContextManager[object]:
    """Leave the calculations to the children, during work that only this process can do."""
    return pool.own_core if (pool := _POOL.get()) else nullcontext()


@contextmanager
def started(children: int) -> Iterator[None]:
    """Have that many help with `run`, each from when it is ready, until the block ends.

    An inner block takes over the children of an outer one, which may start them early.
    """
    pool = _POOL.get() or _Pool(children)
    token = _POOL.set(pool)
    try:
        yield
    except BaseException:
        pool.is_abandoned = True
        raise
    finally:
        _POOL.reset(token)
        for child in pool.children:
            child.stop()


class _Pool:
    """`free` has the children that are idle, and None for each turn free in this process."""

    def __init__(self, children: int) -> None:
        self.free: SimpleQueue[_Child | None] = SimpleQueue()
        # Cores that have no child are left to threads, which NumPy lets overlap in part.
        threads = max(1, processes() - children)
        for _ in range(threads):
            self.free.put(None)
        self.own_core, self.is_abandoned = threading.Semaphore(threads), False
        self.children = [_Child() for _ in range(children)]
        for child in self.children:
            threading.Thread(target=self._admit, args=[child], daemon=True).start()

    def _admit(self, child: "_Child") -> None:
        with suppress(Exception):
            # A model that a program has registered here would be missing there.
            if child.call(_registered, ()) == _registered():
                self.free.put(child)


class _Child:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__}; {__name__}.serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **own_process_group(),
        )

    def call(self, function: Callable[..., R], arguments: tuple[Any, ...]) -> R:
        assert self._process.stdin and self._process.stdout
        _send(self._process.stdin, pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL))
        # The reply is empty if the call failed.
        return pickle.loads(_receive(self._process.stdout))

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()


def serve() -> None:
    global is_child
    is_child = True
    ignore_ctrl_c()
    keep_freed_memory()
    calls, replies = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for module in CALCULATING_MODULES:
        import_module(module)
    gc.freeze()
    with suppress(BrokenPipeError):
        while message := _receive(calls):
            reply = b""
            with suppress(Exception):
                function, arguments = pickle.loads(message)
                reply = pickle.dumps(naming_flags(function)(*arguments), pickle.HIGHEST_PROTOCOL)
            _send(replies, reply)
    os._exit(0)


def _registered() -> list[tuple[str, str, str]]:
    return [
        (name, entry.__module__, entry.__qualname__)
        for module, registry in _REGISTRIES.items()
        for name, entry in getattr(import_module(module), registry).items()
    ]


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    return pipe.read(int.from_bytes(pipe.read(8)))
