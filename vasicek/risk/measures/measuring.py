"""A book's value, sensitivities, shocks and value at risk."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from vasicek.options import check_seed
from vasicek.risk.contracts import listing
from vasicek.risk.curve_history import CurveHistory
from vasicek.risk.measures import remarks, shocks
from vasicek.risk.measures.losses import choose_horizon, loss_measures, scenario_changes
from vasicek.risk.measures.markets import Rates
from vasicek.risk.measures.result import BookRisk
from vasicek.risk.measures.stated import stated_warnings
from vasicek.risk.measures.valuation import Valuation
from vasicek.risk.reading.reader import BookSource, read_book
from vasicek.risk.scenarios.generators import check_paths
from vasicek.sources.flaws import describe_flaws
from vasicek.sources.terms import YieldKind


def measure_risk(
    book: BookSource,
    yields: pd.DataFrame | CurveHistory,
    *,
    horizon: int | None = None,
    paths: int = 10_000,
    seed: int = 0,
    currency: str | None = None,
    shock_table: int | str = 2026,
    shock_sizes: Sequence[float] | None = None,
    eu_floor: bool = False,
    kind: YieldKind | None = None,
    maturities: Mapping[Any, float] | None = None,
    interpolation: str = "monotone_convex",
    indices: pd.DataFrame | None = None,
    basis: Mapping[str, float] | None = None,
    volatility: float | None = None,
    swap_curve: bool = False,
    aged: bool = False,
) -> BookRisk:
    """Value a book on the last date's market curve, shock it, and revalue it under scenarios.

    The scenarios are those of the "forecast" generator. In each, today's book is valued on the
    curve at the horizon, as if no time had passed, unless it is `aged`. With too few dates for
    scenarios, the value at risk is left out, and a warning says so.

    Args:
        book: Anything that `read_book` takes or gives.
        yields: Yields in percent, indexed by date, with a column for each maturity and index.
        horizon: Observations ahead, up to a year's. By default a month's.
        paths: How many scenarios.
        seed: Their seed.
        currency: Chooses the sizes of Basel's shocks, and the rows of a book that has several. By
            default the book's, or that of official yields.
        shock_table: Basel's sizes of 2016, or those in force from 2026.
        shock_sizes: Your own parallel, short and long sizes, in basis points.
        eu_floor: Whether shocked rates stop at the floor of EU Regulation 2024/856.
        kind: How the yields are quoted, as in `market_curve`.
        maturities: The years to maturity of any column whose name does not state them.
        interpolation: The market curve's rule between quotes.
        indices: The history of any index that is not a column of `yields`.
        basis: By index, the points by which it stands above the curve. By default its median gap
            over the last three months.
        volatility: The normal volatility of caps and floors whose rows give none, in points a year.
            By default a historical one.
        swap_curve: Whether the yields are swap rates, and not a government's.
        aged: Whether to measure losses at the horizon, with the book aged and its cash received.

    Example:
        >>> risk = vasicek.measure_risk("sample", yields["2012":], paths=1000)
        >>> bool(risk.total["var_99"] > risk.total["var_95"] > 0)
        True
    """
    check_paths(paths)
    check_seed(seed)
    held = read_book(book, currency=currency)
    rates = Rates(yields, kind, maturities, interpolation, indices, basis, volatility, swap_curve)
    history = rates.history(held.indices)
    market = rates.market(held, history, currency)
    sizes = shocks.shock_sizes(market.currency, shock_table, shock_sizes)
    horizon, curve = choose_horizon(history, horizon), history.today
    years = horizon / history.frequency.per_year
    past_due = held.check_dates_in(market)

    rows = held.live_on(market)
    shocked = partial(shocks.shocked_rates, curve, sizes, eu_floor) if sizes else None
    valuation = Valuation.of(rows, market, years, shocked)
    changes, on_scenarios = scenario_changes(valuation, horizon, paths, seed, aged=aged)

    measures = valuation.sensitivities
    measures |= dict(zip(shocks.SHOCKS, valuation.sums["shocks"].T, strict=True)) if sizes else {}
    measures |= {"carry": valuation.sums["carry"]}
    measures |= loss_measures(changes) if len(changes) else {}
    books = pd.Index(valuation.books, name="book")
    table = pd.DataFrame(measures, books).rename_axis(columns="measure")
    key_rates = pd.DataFrame(valuation.sums["key_rates"], books, curve.maturities)
    used = market.indices_of(rows)
    flaws = (*history.flaws, *remarks.index_flaws(used, market))
    contracts = remarks.contract_table(rows, valuation)
    return BookRisk(
        table=table.stack().rename("value").reset_index(),
        key_rates=key_rates.rename_axis(columns="maturity").stack().rename("dv01").reset_index(),
        changes=pd.DataFrame(
            changes, pd.RangeIndex(1, len(changes) + 1, name="scenario"), valuation.books
        ),
        # A fresh market has no calendars yet, which could not be pickled.
        cash_flows=partial(listing.cash_flows, rows, replace(market)),
        curve=curve,
        currency=market.currency,
        horizon=horizon,
        horizon_years=years,
        shock_sizes=sizes,
        eu_floor=eu_floor,
        warnings=(
            *describe_flaws({"the book": flaws}),
            *held.warnings,
            *past_due,
            *remarks.shock_warnings(market.currency, sizes),
            *remarks.curve_warnings(valuation),
            *remarks.swap_curve_warnings(rows, market, is_swap_curve=swap_curve),
            *remarks.index_warnings(used, market),
            *remarks.contract_warnings(rows, valuation),
            *stated_warnings(contracts),
            *on_scenarios,
        ),
        flaws=(*flaws, *held.flaws),
        contracts=contracts,
        indices=remarks.index_table(used, market),
        left_out=held.left_out,
        left_out_share=held.left_out_share,
        aged=aged,
        payment_count=valuation.payment_count,
    )
