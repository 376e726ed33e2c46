"""A book's value and risk, and the backtest of its value at risk."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import pandas as pd

from schemas.records import EarlierBook, Tables
from schemas.settings import Settings
from tasks.inputs.books import refuse_if_incomplete
from tasks.inputs.curves import ChosenCurve
from tasks.rows.flaws import flaw_rows, refuse_if_strict
from tasks.rows.series import usual_rows
from vasicek.errors import DataError
from vasicek.risk import Book, BookRisk, VarBacktest, measure_risk
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.terms import TOTAL
from vasicek.risk.measures.changes import hold, usual_change
from vasicek.risk.measures.markets import Rates

_SHOCK_COLUMNS = ("parallel_shock", "short_shock", "long_shock")


def book_rows(book: Book, curve: ChosenCurve, settings: Settings) -> Tables:
    refuse_if_incomplete(book, settings)
    risk = measure_risk(book, curve.history, **risk_options(curve, settings))
    refuse_if_strict("the book", risk.flaws, settings)
    return _risk_rows(risk, book, curve.name) | flaw_rows("book", book.name, risk.flaws)


def daily_rows(
    book: Book, curve: ChosenCurve, settings: Settings, earlier: EarlierBook | None
) -> Tables:
    """With what a page needs to say how the book has changed, today and on the next run."""
    tables, history = book_rows(book, curve, settings), curve.history
    key_rates = tables["key_rate_dv01s"].query(f"book == '{TOTAL}'").set_index("maturity")["dv01"]
    tables |= usual_rows(book.name, value=usual_change(key_rates, history))
    tables["contract_terms"] = _terms(book, tables["contract_values"]["contract"])
    if earlier and pd.notna(since := history.dates.asof(pd.Timestamp(earlier.date))):
        # An earlier book that can no longer be valued must not cost today's. It has no split.
        with suppress(DataError):
            held = Book(earlier.table, book.name, book.currency)
            change = hold(held, since, market_of(held, curve, settings), book)
            tables["book_changes"] = pd.DataFrame([asdict(change) | {"since": since}])
    return tables


def risk_options(curve: ChosenCurve, settings: Settings) -> dict[str, Any]:
    """Those that `measure_risk` and `forecast_interest` share."""
    return {
        "horizon": settings.risk_horizon,
        "paths": settings.risk_paths,
        "currency": curve.currency,
        "shock_sizes": settings.shock_sizes or None,
        **settings.model_dump(include={"seed", "shock_table", "eu_floor", "aged"}),
        **market_options(curve, settings),
    }


def market_options(curve: ChosenCurve, settings: Settings) -> dict[str, Any]:
    """Those that describe the market, which the backtests take too."""
    stated = settings.model_dump(include={"basis", "volatility", "swap_curve"})
    return stated | {"indices": curve.indices}


def market_of(book: Book, curve: ChosenCurve, settings: Settings) -> Market:
    options = market_options(curve, settings)
    rates = Rates(curve.history, None, None, settings.interpolation, **options)
    return rates.market(book, curve.history, curve.currency)


def backtest_rows(tested: VarBacktest) -> Tables:
    origins = tested.periods["origin_date"]
    rows = tested.table.assign(first_origin=origins.min(), last_origin=origins.max())
    return {"var_backtests": rows, "shortfall_backtests": tested.shortfall}


def _terms(book: Book, contracts: pd.Series) -> pd.DataFrame:
    rows = book.table.iloc[contracts - 1].dropna(axis=1, how="all")
    lines = rows.to_json(orient="records", lines=True, date_format="iso", double_precision=15)
    return pd.DataFrame({"contract": contracts, "terms": lines.splitlines()})


def _risk_rows(risk: BookRisk, book: Book, curve: str) -> Tables:
    valuation = {
        "portfolio": book.name,
        "curve": curve,
        "date": risk.curve.date,
        "kind": risk.curve.kind,
        "currency": risk.currency,
        "n_cash_flows": risk.payment_count,
        "horizon": risk.horizon,
        "horizon_years": risk.horizon_years,
        "paths": len(risk.changes),
        **dict(zip(_SHOCK_COLUMNS, risk.shock_sizes or [float("nan")] * 3, strict=True)),
        "eu_floor": risk.eu_floor,
        "notes": "\n".join(risk.warnings) or None,
        "aged": risk.aged,
        "size": book.size,
        "left_out_rows": len(risk.left_out),
        "left_out_share": risk.left_out_share,
    }
    return {
        "book_valuations": pd.DataFrame([valuation]).astype({"currency": "str", "notes": "str"}),
        "risk_measures": risk.table,
        "key_rate_dv01s": risk.key_rates,
        "value_changes": risk.histogram,
        "contract_values": risk.contracts,
        "left_out_contracts": risk.left_out.assign(position=risk.left_out.index + 1),
        "book_indices": risk.indices.rename(columns={"index": "index_name"}),
    }
