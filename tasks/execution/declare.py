"""How every task is declared."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from tasks import workers
from vasicek.errors import interruptible
from vasicek.imports import import_lock
from vasicek.options import naming_flags

if TYPE_CHECKING:
    from prefect import Task

P = ParamSpec("P")
R = TypeVar("R")


def pipeline_task(run_name: str) -> Callable[[Callable[P, R]], "Task[P, R]"]:
    """A task that is never cached, and words its messages alike on any worker."""

    def declare(function: Callable[P, R]) -> Any:
        if workers.is_child:
            # It only calculates, and Prefect would double its memory and its time to start.
            return function
        with import_lock:
            from prefect import task
            from prefect.cache_policies import NO_CACHE

        as_task = task(task_run_name=run_name, cache_policy=NO_CACHE)
        return as_task(naming_flags(interruptible(function)))

    return declare
