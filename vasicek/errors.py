"""The errors that a user can cause and put right. Each message names the cause and the remedy."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class VasicekError(Exception):
    """Base of every expected failure. The command line prints these without a traceback."""


class SourceError(VasicekError):
    """A file, a URL or a service could not be read, or could be read in more than one way."""


class DataError(VasicekError, ValueError):
    """The rates were read, but cannot support what was asked of them."""


class ShortHistoryError(DataError):
    """Nothing is wrong with the rates, but there are too few of them."""


class SettingError(VasicekError, ValueError):
    """An option or an argument has no sensible meaning."""


class MissingAbilityError(SettingError):
    """A model was asked for a transition law or a bond price that it does not have."""


def look_up(registry: Mapping[str, T], name: str, kind: str) -> T:
    """Return a registry's entry, or an error that lists the choices."""
    if not isinstance(name, str) or name not in registry:
        raise SettingError(f"There is no {kind} {name!r}. Choose from: {', '.join(registry)}.")
    return registry[name]


def interruptible(function: Callable[P, T]) -> Callable[P, T]:
    """DuckDB turns Ctrl-C during a query into a RuntimeError. This turns it back."""

    @wraps(function)
    def call(*arguments: P.args, **options: P.kwargs) -> T:
        try:
            return function(*arguments, **options)
        except RuntimeError as error:
            if str(error) == "Query interrupted":
                raise KeyboardInterrupt from None
            raise

    return call
