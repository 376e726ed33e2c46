"""How every task is declared."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from vasicek.options import naming_flags

P = ParamSpec("P")
R = TypeVar("R")


def pipeline_task(run_name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    """A task that is never cached, and words its messages alike on any worker."""

    def declare(function: Callable[P, R]) -> Task[P, R]:
        return task(task_run_name=run_name, cache_policy=NO_CACHE)(naming_flags(function))

    return declare
