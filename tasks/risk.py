"""Value the user's book, and backtest its value at risk."""

from datetime import date

import pandas as pd

from schemas.records import BOOK_STAGE, Inputs, Tables
from schemas.settings import Settings
from tasks import workers
from tasks.execution.declare import pipeline_task
from tasks.execution.progress import tell_watchers
from tasks.inputs.curves import ChosenCurve, choose_curve
from tasks.rows.flaws import flaw_rows
from vasicek.risk import Book, BookRisk, VarBacktest, backtest_var, measure_risk

_SHOCK_COLUMNS = ("parallel_shock", "short_shock", "long_shock")


@pipeline_task("value the book")
def value_book(inputs: Inputs, settings: Settings) -> Tables:
    assert inputs.book is not None
    return workers.run(_value, inputs.book, choose_curve(inputs, settings), settings)


def _value(book: Book, curve: ChosenCurve, settings: Settings) -> Tables:
    risk = measure_risk(
        book,
        curve.history,
        horizon=settings.risk_horizon,
        paths=settings.risk_paths,
        seed=settings.seed,
        currency=curve.currency,
        shock_table=settings.shock_table,
        shock_sizes=settings.shock_sizes or None,
        eu_floor=settings.eu_floor,
    )
    return _risk_rows(risk, book.name, curve.name) | flaw_rows("book", book.name, risk.flaws)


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


def backtest_rows(tested: VarBacktest) -> Tables:
    origins = tested.periods["origin_date"]
    rows = tested.table.assign(first_origin=origins.min(), last_origin=origins.max())
    return {"var_backtests": rows}


def _risk_rows(risk: BookRisk, portfolio: str, curve: str) -> Tables:
    valuation = {
        "portfolio": portfolio,
        "curve": curve,
        "date": risk.curve.date,
        "kind": risk.curve.kind,
        "currency": risk.currency,
        "n_cash_flows": len(risk.cash_flows),
        "horizon": risk.horizon,
        "horizon_years": risk.horizon_years,
        "paths": len(risk.changes),
        **dict(zip(_SHOCK_COLUMNS, risk.shock_sizes or [float("nan")] * 3, strict=True)),
        "eu_floor": risk.eu_floor,
        "notes": "\n".join(risk.warnings) or None,
    }
    return {
        "book_valuations": pd.DataFrame([valuation]).astype({"currency": "str", "notes": "str"}),
        "risk_measures": risk.table,
        "key_rate_dv01s": risk.key_rates,
        "value_changes": risk.histogram,
    }
