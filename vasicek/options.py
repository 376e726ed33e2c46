"""How a message names an option: as the Python argument, or as the command line's flag."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from numbers import Integral
from typing import ParamSpec, TypeVar

from vasicek.errors import SettingError

P = ParamSpec("P")
R = TypeVar("R")

_NAMES_FLAGS = ContextVar("names_flags", default=False)


def option(name: str, value: object = None, *, flag: str | None = None) -> str:
    """The argument `name`, set to `value` if one is given. `flag` is for one named differently."""
    flag = flag or f"--{name.replace('_', '-')}"
    if value is None:
        return by_interface(python=f"`{name}`", command=flag)
    typed = f"{value:g}" if isinstance(value, float) else value
    return by_interface(python=f"`{name}={value!r}`", command=f"{flag} {typed}")


def check_count(value: object, name: str) -> None:
    if not isinstance(value, Integral) or value < 1:
        raise SettingError(f"{option(name)} must be a whole number, 1 or more, not {value!r}.")


def check_seed(seed: object) -> None:
    if not isinstance(seed, Integral) or seed < 0:
        raise SettingError(f"{option('seed')} must be a whole number, 0 or more, not {seed!r}.")


def where_option(column: str) -> str:
    return by_interface(python=f"`where={{{column!r}: VALUE}}`", command=f"--where {column}=VALUE")


def by_interface(*, python: str, command: str) -> str:
    """One of two wordings, for advice that differs by more than an option's name."""
    return command if _NAMES_FLAGS.get() else python


def naming_flags(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a command, flow or task, so that the messages made within it name flags."""

    @wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        with _flags_named():
            return function(*arguments, **keywords)

    return call


@contextmanager
def _flags_named() -> Iterator[None]:
    # Apart from the wrapper, which is pickled for Dask's workers; a ContextVar cannot be.
    token = _NAMES_FLAGS.set(True)
    try:
        yield
    finally:
        _NAMES_FLAGS.reset(token)
