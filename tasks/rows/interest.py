"""A book's forecast of interest, its backtest, and the scores of earlier forecasts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schemas.records import Tables
from schemas.settings import Settings
from tasks.inputs.books import refuse_if_incomplete
from tasks.inputs.curves import ChosenCurve
from tasks.rows.flaws import refuse_if_strict
from tasks.rows.risk import market_of, risk_options
from tasks.rows.series import usual_rows
from vasicek.risk import Book, InterestBacktest, InterestForecast, forecast_interest
from vasicek.risk.measures.interest.holdings import NoInterestError
from vasicek.risk.measures.interest.scoring import actual_interest
from vasicek.risk.measures.interest.simulation import MOST_PATHS


def forecast_of(
    book: Book, curve: ChosenCurve, settings: Settings, what_if: Mapping[str, Book]
) -> InterestForecast:
    for one in (book, *what_if.values()):
        refuse_if_incomplete(one, settings)
    options = risk_options(curve, settings)
    options["paths"] = min(settings.risk_paths, MOST_PATHS)
    found = forecast_interest(
        book,
        curve.history,
        budget=settings.budgets,
        what_if=what_if,
        rollover=settings.rollover,
        **options,
    )
    refuse_if_strict("the book", found.flaws, settings)
    return found


def daily_rows(book: Book, curve: ChosenCurve, settings: Settings, due: pd.DataFrame) -> Tables:
    """A book that bears no interest has no rows, unless it was given a budget."""
    try:
        found = forecast_of(book, curve, settings, {})
    except NoInterestError:
        if settings.budgets:
            raise
        return {}
    tables = interest_rows(found, book, curve.name, settings)
    usual = usual_rows(book.name, interest=found.usual_change)
    return tables | usual | score_rows(due, book, curve, settings)


def interest_rows(found: InterestForecast, book: Book, curve: str, settings: Settings) -> Tables:
    facts = {
        "portfolio": book.name,
        "curve": curve,
        "date": found.date,
        "currency": found.currency,
        "paths": len(found.outcomes),
        "rollover": found.rollover,
        "parallel_shock": np.nan if found.shock_size is None else found.shock_size,
        "eu_floor": found.eu_floor,
        "budget_alert": settings.budget_alert or np.nan,
        "left_out_rows": len(found.left_out),
        "left_out_share": found.left_out_share,
        "notes": "\n".join(found.warnings) or None,
    }
    year = found.year.assign(year=1)
    if len(found.outcomes):
        year["quantiles"] = found.percentiles.T.to_numpy().tolist()
    contracts = found.what_if_contracts.rename(columns={"case": "what_if"})
    exposures = found.pool.rename(columns={"index": "index_name"})
    return {
        "interest_runs": pd.DataFrame([facts]).astype({"currency": "str", "notes": "str"}),
        "interest_months": found.table,
        "interest_years": pd.concat([year, found.later_years], ignore_index=True),
        "interest_what_ifs": found.what_if.rename(columns={"case": "what_if"}),
        "what_if_contracts": contracts.assign(position=contracts.index + 1),
        "interest_exposures": exposures.assign(position=exposures.index + 1),
    }


def backtest_rows(tested: InterestBacktest) -> Tables:
    origins = tested.periods["origin_date"]
    rows = tested.table.assign(first_origin=origins.min(), last_origin=origins.max())
    return {"interest_backtests": rows}


def score_rows(due: pd.DataFrame, book: Book, curve: ChosenCurve, settings: Settings) -> Tables:
    """Of the months that are `due`, those on this curve whose actual interest is new."""
    if due.empty:
        return {}
    market, scores = market_of(book, curve, settings).with_whole_past(), []
    for run_id, pool in due[due["curve"] == curve.name].groupby("run_id"):
        actual = actual_interest(pool.rename(columns={"index_name": "index"}), market)
        before = pool.groupby("month")["actual"].first()[actual.index]
        is_new = ~np.isclose(actual, before, rtol=1e-9)
        scores += [(run_id, month, amount) for month, amount in actual[is_new].items()]
    return {"interest_scores": pd.DataFrame(scores, columns=["forecast_run_id", "month", "actual"])}
