"""A batch on its way through the stages: some series, each as of one date or several."""

import traceback
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from vasicek.errors import DataError, VasicekError
from vasicek.numerics.reuse import reusing

T = TypeVar("T")
R = TypeVar("R")


class Batch(Generic[T]):
    """By series, then by the position of each run: the stage's result, or the error it met.

    It is no dataclass, as Prefect would search every field of one for futures.
    """

    def __init__(self, by_series: Mapping[str, Mapping[int, T | DataError]]) -> None:
        self.by_series = by_series

    @property
    def title(self) -> str:
        first, *rest = self.by_series
        return f"{first} +{len(rest)}" if rest else first

    def only(self, name: str) -> "Batch[T]":
        return Batch({name: self.by_series[name]})

    def get(self, name: str, run: int) -> T:
        if isinstance(found := self.by_series[name][run], DataError):
            raise found
        return found

    def each(self, stage: Callable[[T, str, int], R]) -> "Batch[R]":
        """Apply a stage to every series and run. One that fails does not stop the others.

        A series' runs go latest first, so that the earlier ones can reuse its work.
        """
        results: dict[str, dict[int, R | DataError]] = {name: {} for name in self.by_series}
        for name, runs in self.by_series.items():
            with reusing():
                for run in sorted(runs, reverse=True):
                    try:
                        results[name][run] = stage(self.get(name, run), name, run)
                    except Exception as error:
                        results[name][run] = _as_failure(name, error)
        return Batch(results)


def _as_failure(name: str, error: Exception) -> DataError:
    """An error that any process can unpickle, and that keeps no frames alive."""
    if isinstance(error, VasicekError):
        failure = DataError(str(error))
        failure.__notes__ = getattr(error, "__notes__", [])
    else:
        failure = DataError(f"{name} met an unexpected {error!r}. Please report it.")
        failure.add_note(traceback.format_exc())
    return failure
