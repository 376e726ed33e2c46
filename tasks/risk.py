"""Value the user's book, and backtest its value at risk."""

from datetime import date

from prefect.futures import PrefectFuture

from schemas.records import BOOK_STAGE, Inputs, Tables
from schemas.settings import Settings
from tasks.execution import processes
from tasks.execution.declare import pipeline_task, submit
from tasks.execution.progress import tell_watchers
from tasks.inputs.curves import choose_curve
from tasks.rows.risk import book_rows
from vasicek.risk import VarBacktest, backtest_var


def submit_risk(inputs: Inputs, settings: Settings) -> dict[str, PrefectFuture[Tables]]:
    """A daily run values its book, if it has one, on the whole curve, whatever it forecasts."""
    points = tuple(point for points in inputs.curves.values() for point in points)
    whole = Inputs(points, book=inputs.book, lost=inputs.lost)
    return {BOOK_STAGE: submit(value_book, whole, settings, after=inputs)} if inputs.book else {}


@pipeline_task("risk of the book")
def value_book(inputs: Inputs, settings: Settings) -> Tables:
    assert inputs.book is not None
    return processes.run(book_rows, inputs.book, choose_curve(inputs, settings), settings)


@pipeline_task("backtest the value at risk")
def backtest_book(inputs: Inputs, settings: Settings, first_origin: date | None) -> VarBacktest:
    assert inputs.book is not None
    return backtest_var(
        inputs.book,
        choose_curve(inputs, settings).history,
        start=first_origin,
        horizon=settings.risk_horizon,
        seed=settings.seed,
        progress=lambda done: tell_watchers(BOOK_STAGE, done),
    )
