"""How every task is declared and submitted, and how its failure is recorded."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture
from prefect.utilities.annotations import opaque

from schemas.records import Inputs
from vasicek.errors import DataError, VasicekError, interruptible
from vasicek.options import naming_flags

P = ParamSpec("P")
R = TypeVar("R")


def pipeline_task(run_name: str) -> Callable[[Callable[P, R]], Task[P, R]]:
    """A task that is never cached, and words its messages alike on any worker."""

    def declare(function: Callable[P, R]) -> Any:
        as_task = task(task_run_name=run_name, cache_policy=NO_CACHE)
        return as_task(naming_flags(interruptible(function)))

    return declare


def submit(
    stage: Task[..., R], *arguments: object, after: Inputs | None = None
) -> PrefectFuture[R]:
    """As `stage.submit`, whose annotations admit no future among the arguments.

    Nor do they admit `wait_for` without `return_state`, here or in a direct call.
    In Prefect's graph, `after` draws an arrow from the task that returned those inputs.
    """
    upstream = [] if after is None else [opaque(after)]
    return stage.submit(*arguments, return_state=False, wait_for=upstream)


def succeeded(name: str, stages: Sequence[PrefectFuture[Any]], failures: dict[str, str]) -> bool:
    """Record the first stage that failed; those after it never started."""
    for stage in stages:
        try:
            stage.result()
        except VasicekError as error:
            failures[name] = str(error)
        except Exception as error:
            failures[name] = f"{name} met an unexpected {error!r}. Please report it."
        if name in failures:
            return False
    return True


def show_as_failed(stage: str, failures: Mapping[str, str], known: Container[str] = ()) -> None:
    """After a task that takes many series: a failed task run for each that it newly lost.

    Call this from the flow. Within that task, Prefect's graph would fold them out of sight.
    """
    for name, reason in failures.items():
        if name not in known:
            _fail(stage, name, reason, return_state=True, wait_for=[failures])


@pipeline_task("{stage} {name}")
def _fail(stage: str, name: str, reason: str) -> None:
    raise DataError(reason)
