"""Doing a calculation once, where a run of past dates would repeat it."""

import hashlib
import pickle
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_KEPT: ContextVar[dict[Hashable, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def reusing() -> Iterator[None]:
    """Within this block, and in this thread, results are kept. Outside it none is."""
    token = _KEPT.set({})
    try:
        yield
    finally:
        _KEPT.reset(token)


def reusable(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function of its arguments alone, whose result no caller changes.

    Arguments are compared by their content, to the last bit, so reuse cannot change a result.
    """

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        if (kept := _KEPT.get()) is None:
            return function(*arguments, **keywords)
        try:
            key = function, hashlib.sha256(pickle.dumps((arguments, keywords))).digest()
        except (pickle.PicklingError, AttributeError, TypeError):
            # Such as a model whose class was defined inside a function.
            return function(*arguments, **keywords)
        if key not in kept:
            kept[key] = function(*arguments, **keywords)
        return kept[key]

    return call


def first_kept(name: str, value: R) -> R:
    """The first value offered under this name within `reusing`, and otherwise this one."""
    kept = _KEPT.get()
    return value if kept is None else kept.setdefault(name, value)
