"""A result's field that is costly to make, and so is made only if it is read."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Deferred(Generic[T]):
    """A dataclass field that is given either its value or a function that makes it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, result: object, owner: type | None = None) -> T:
        # On the class there is no value, which tells `dataclass` that there is no default.
        if result is None:
            raise AttributeError(self.name)
        if callable(make := vars(result)[self.name]):
            vars(result)[self.name] = make()
        value: T = vars(result)[self.name]
        return value

    def __set__(self, result: object, value: T | Callable[[], T]) -> None:
        vars(result)[self.name] = value
