"""The schema of every table of results, without the columns that the store itself adds."""

import numpy as np
import pandas as pd

from schemas.frames.table import table

_FIT = "a? b? sigma? gamma? log_likelihood? aic? bic?"
_ENDS = ["lower_95", "lower_90", "upper_90", "upper_95"]
_PREDICTION = " ".join(["mean", *_ENDS])
_CURVE_POINT = "maturity discount_factor zero_rate forward_rate par_rate"
# Draws and quantiles are stored in single precision.
_LARGEST = float(np.finfo(np.float32).max)
_INTEREST = "lower_50? upper_50? lower_90? upper_90? forward parallel_up? parallel_down?"
_ERRORS = "maturity bias rmse worst_error"


def _ascend(rows: np.ndarray) -> pd.Series:
    return pd.Series((np.abs(rows) < _LARGEST).all(axis=1) & (np.diff(rows) >= 0).all(axis=1))


RESULTS = {
    "runs": table(
        text="flow mode status message? settings settings_hash data_hash code_version "
        "prefect_run_id?",
        counts="sequence?",
        dates="as_of started_at",
    ),
    "run_series": table(
        "series",
        text="status message? source? frequency? gaps? label? curve? currency? kind?",
        counts="n? test_steps?",
        flags="is_curve_point?",
        dates="first_date? last_date? test_start? test_end? due_date?",
        numbers="dt? last_rate? random_walk_rmse? maturity?",
    ),
    "observations": table("series date", dates="date", numbers="rate"),
    "warnings": table("series position", text="kind message", counts="position"),
    "doubts": table("series input_series date", dates="date", numbers="rate previous_rate"),
    "input_flaws": table("figure name input_series kind", text="problem", dates="date?"),
    "usual_changes": table("figure name", numbers="usual"),
    "study_figures": table(
        "position",
        text="study section item quantity printed? basis reason?",
        counts="position",
        flags="agrees?",
        numbers="published? recomputed? difference?",
    ),
    # Fits
    "calibrations": table(
        "series model method train_start train_end",
        text="estimator reason?",
        counts="n",
        flags="valid feller?",
        dates="train_start train_end",
        numbers=f"{_FIT} dt se_a? se_b? se_sigma? se_gamma? a_corrected? half_life? r_squared?",
        rules={
            "not finite": lambda f: ~np.isinf(f[["a", "b", "sigma", "log_likelihood"]]).any(axis=1),
            "only invalid fits have a reason": lambda f: f["valid"] == f["reason"].isna(),
            "a valid fit has positive a and sigma": lambda f: (
                ~f["valid"] | ((f["a"] > 0) & (f["sigma"] > 0) & f["b"].notna())
            ),
            "a window runs forward": lambda f: f["train_start"] <= f["train_end"],
        },
    ),
    "rankings": table(
        "series rank",
        text="model method",
        counts="rank",
        dates="train_start train_end",
        numbers="rmse random_walk_rmse rmse_ratio?",
        rules={"ranks start at 1": lambda f: f["rank"] >= 1},
    ),
    "best_parameters": table("series parameter", text="model", numbers="estimate se? robust_se?"),
    "bootstrap_draws": table(
        "series draw",
        counts="draw",
        flags="valid",
        numbers="a? b? sigma? gamma?",
        rules={"too large": lambda f: ~(f.select_dtypes(float).abs() >= _LARGEST).any(axis=1)},
    ),
    "diagnostics": table("series test", text="verdict", numbers="statistic", shares="p_value"),
    "model_comparisons": table(
        "series model",
        text="reason?",
        flags="valid",
        dates="train_start train_end",
        numbers=f"{_FIT} rmse? rmse_ratio?",
    ),
    "path_comparisons": table("series model statistic", numbers="observed? path_mean p5 p50 p95"),
    # Forecasts
    "forecasts": table(
        "series forecaster horizon",
        counts="horizon",
        dates="origin_date target_date",
        numbers=_PREDICTION,
        rules={
            "the 95% interval contains the 90% interval": lambda f: _ascend(f[_ENDS].to_numpy()),
            "a target follows its origin": lambda f: f["target_date"] > f["origin_date"],
        },
    ),
    "forecast_quantiles": table(
        "series forecaster horizon",
        counts="horizon",
        lists="quantiles",
        rules={"quantiles are finite and ascend": lambda f: _ascend(np.stack(f["quantiles"]))},
    ),
    "forecast_steps": table(
        "series horizon rate", counts="horizon", numbers="rate", shares="probability"
    ),
    "forecast_weights": table("series horizon component", counts="horizon", numbers="weight"),
    "curve_inputs": table("series input_series"),
    "expected_rates": table(
        "series horizon",
        counts="horizon",
        numbers=" ".join(f"expected_{name}" for name in ("rate", *_ENDS)),
    ),
    "simulations": table(
        "series horizon",
        counts="horizon paths",
        numbers="mean mc_error p5 p50 p95",
        shares="prob_negative prob_above",
    ),
    "backtest_scores": table(
        "series forecaster horizon period",
        counts="horizon n",
        dates="first_origin? last_origin?",
        numbers="rmse? mae? bias? rmse_ratio? dm_statistic? dm_p? crps? crps_ratio? "
        "coverage_90? width_90? below_90? above_90? interval_score_90? "
        "coverage_95? width_95? below_95? above_95? interval_score_95?",
    ),
    "backtest_calibration": table(
        "series forecaster horizon probability",
        counts="horizon n",
        shares="probability share_below",
    ),
    # Curves
    "market_curves": table("curve snapshot", text="kind interpolation", dates="date"),
    "market_curve_points": table(
        "curve snapshot maturity",
        numbers=f"{_CURVE_POINT} quote?",
        rules={"a discount factor is positive": lambda f: f["discount_factor"] > 0},
    ),
    "curve_forecasts": table(
        "curve forecaster months series",
        counts="months",
        dates="origin_date target_date",
        numbers=f"maturity {_PREDICTION}",
    ),
    "three_factor_fits": table(
        "curve",
        text="kind estimated_on on_bound? term_premium_note notes?",
        counts="n_days n_quotes n_estimation_dates",
        flags="converged",
        dates="first_date last_date compared_from",
        numbers="log_likelihood rmse compared_rmse level slope curvature",
    ),
    "three_factor_parameters": table(
        "curve parameter",
        text="measure",
        flags="on_bound",
        numbers="estimate std_err? classical_std_err?",
    ),
    "three_factor_history": table("curve date", dates="date", numbers="level slope curvature"),
    "three_factor_errors": table("curve maturity", text="series", counts="n", numbers=_ERRORS),
    "term_premia": table(
        "curve date maturity",
        dates="date",
        numbers="maturity zero_rate expected_short_rate term_premium std_err?",
    ),
    "term_premium_revisions": table(
        "curve date", dates="date", numbers="maturity first_estimate term_premium revision"
    ),
    "curve_fits": table(
        "curve model",
        text="short_series kind? notes?",
        counts="n_days n_quotes",
        flags="a_identified b_identified sigma_identified",
        dates="first_date last_date",
        numbers="risk_neutral_a risk_neutral_b risk_neutral_sigma rmse short_rate",
    ),
    "curve_errors": table("curve model maturity", text="series", counts="n", numbers=_ERRORS),
    "curve_points": table(
        "curve model maturity", dates="date", numbers=f"{_CURVE_POINT} observed?"
    ),
    "curve_quotes": table(
        "curve model date maturity", text="series", dates="date", numbers="maturity observed fitted"
    ),
    "curve_short_rates": table("curve model date", dates="date", numbers="short_yield short_rate"),
    "curve_interpolations": table(
        "curve model position",
        text="method",
        counts="position degree?",
        numbers="maturity interpolated exact worst_error worst_at",
    ),
    # Risk
    "book_valuations": table(
        text="portfolio curve kind currency? notes?",
        counts="n_cash_flows horizon paths left_out_rows?",
        flags="eu_floor aged?",
        dates="date",
        numbers="horizon_years parallel_shock? short_shock? long_shock? size? left_out_share?",
    ),
    "book_changes": table(dates="since", numbers="earlier_value from_time from_rates from_prices"),
    "contract_terms": table("contract", counts="contract", text="terms"),
    "risk_measures": table("book measure", numbers="value?"),
    "key_rate_dv01s": table("book maturity", numbers="maturity dv01"),
    "contract_values": table(
        "contract",
        counts="contract",
        text="id book type place",
        numbers="face present_value dv01 fixed_rate? spread volatility? stated_value? "
        "stated_duration?",
    ),
    "left_out_contracts": table(
        "position", counts="position", text="place id book reason", numbers="size?"
    ),
    "book_indices": table(
        "index_name",
        text="series? basis_source",
        dates="last_date?",
        numbers="tenor? last_fixing? basis",
    ),
    "value_changes": table("bin", counts="bin", numbers="value_change", shares="share"),
    "var_backtests": table(
        "book level method",
        counts="level periods breaches",
        dates="first_origin last_origin",
        numbers="quantile_loss",
        shares="breach_rate kupiec_p",
    ),
    "shortfall_backtests": table(
        "book method", counts="periods breaches", numbers="shortfall_ratio", shares="p_value"
    ),
    # Interest
    "interest_runs": table(
        text="portfolio curve currency? notes?",
        counts="paths left_out_rows",
        flags="rollover eu_floor",
        dates="date",
        numbers="parallel_shock?",
        shares="budget_alert? left_out_share",
    ),
    "interest_months": table(
        "book month",
        counts="month",
        dates="start_date end_date",
        numbers=f"fixed mean no_change {_INTEREST}",
    ),
    "interest_years": table(
        "book year",
        counts="year",
        dates="start_date end_date",
        numbers=f"fixed? mean? no_change? {_INTEREST} safe_budget? budget?",
        shares="chance_worse?",
        lists="quantiles?",
    ),
    "interest_what_ifs": table("what_if measure", numbers="before after change"),
    "what_if_contracts": table(
        "position",
        counts="position",
        text="what_if id type",
        numbers="face fixed_rate? present_value",
    ),
    "interest_backtests": table(
        "book",
        counts="origins",
        dates="first_origin last_origin",
        numbers="rmse no_change_rmse forward_rmse no_change_ratio? forward_ratio?",
        shares="coverage_50? coverage_90? below_90? above_90?",
    ),
    "interest_exposures": table(
        "position",
        text="index_name? compounding?",
        counts="position month",
        flags="bounds_each_day?",
        dates="first_day? last_day?",
        numbers="amount lookback? floor? cap? earned? days?",
    ),
    "interest_scores": table("forecast_run_id month", counts="month", numbers="actual"),
}
