"""The results of `vasicek curve`, as tables and as JSON."""

from collections.abc import Iterator
from textwrap import fill
from typing import Any

import pandas as pd

from flows.cli.output import WIDTH, mark_fields, print_table, say
from schemas.records import Tables
from tasks.store.marks import Marks
from tasks.store.results import stored_labels
from vasicek.curves.conventions import kind_in_words
from vasicek.curves.three_factor.revisions import describe_revisions
from vasicek.results.display import period
from vasicek.sources.flaws import Flaw, marked
from vasicek.sources.terms import labelled

_RATES = {"par_rate": ".3f", "zero_rate": ".3f", "forward_rate": ".3f", "discount_factor": ".5f"}
_MARKET = {"maturity": ".4g", "quote": ".3f", **_RATES}
_FACTORS = {"factor": "", **dict.fromkeys(("latest", "a", "b", "sigma"), ".3f")}
_FIT = {"model": "", "n_days": "", "a": ".5f", "b": ".4f", "sigma": ".4f", "rmse": ".4f"}
_INTERPOLATION = {
    **{"method": "", "degree": "", "interpolated": ".6f", "exact": ".6f", "error": ".2e"},
    **{"worst_error": ".2e", "worst_at": ".2f"},
}
_ONE_FACTOR_DETAILS = {
    "errors": "curve_errors",
    "curve": "curve_points",
    "interpolation": "curve_interpolations",
}


def curve_records(tables: Tables) -> Iterator[dict[str, Any]]:
    """A record for each one-factor fit, with the market curve and three-factor fit of its curve.

    A curve that has no one-factor fit has one record, whose `model` is null.
    """
    marks = Marks.of(tables)
    for name, own in _by_curve(tables).items():
        whole: dict[str, Any] = {"curve_name": name, "market_curve": None, "three_factor": None}
        whole |= mark_fields(marks.mark("curve", name))
        if "market_curves" in own:
            latest = own["market_curves"].iloc[0].drop("snapshot").to_dict()
            whole["market_curve"] = latest | {"points": _latest_points(own).to_dict("records")}
        if "three_factor_fits" in own:
            fit, split = own["three_factor_fits"].iloc[0].to_dict(), own["term_premia"]
            revisions = own.get("term_premium_revisions", pd.DataFrame())
            whole["three_factor"] = fit | {
                "parameters": own["three_factor_parameters"].to_dict("records"),
                "errors": own["three_factor_errors"].to_dict("records"),
                "term_premium": split[split["date"] == fit["last_date"]].to_dict("records"),
                "term_premium_revisions": revisions.to_dict("records"),
            }
        if "curve_fits" not in own:
            yield {"model": None} | whole
        for fit in _one_factor_fits(own).to_dict("records"):
            details = {
                key: _of_model(own[table], fit["model"]).to_dict("records")
                for key, table in _ONE_FACTOR_DETAILS.items()
                if table in own
            }
            yield fit | details | whole


def print_curves(tables: Tables) -> None:
    labels = stored_labels(tables.get("run_series", pd.DataFrame()))
    marks = Marks.of(tables)
    for name, own in _by_curve(tables).items():
        flaws = marks.flaws_of("curve", name)
        if "market_curves" in own:
            latest = own["market_curves"].iloc[0]
            kind = kind_in_words(latest["kind"])
            title = f"Market curve of {name}, {latest['date']:%Y-%m-%d}, from {kind} yields"
            say(marked(title, flaws), bold=True)
            print_table(_latest_points(own)[list(_MARKET)], _MARKET)
            say()
        if "three_factor_fits" in own:
            _print_three_factors(own, flaws)
        if "curve_fits" in own:
            _print_one_factor(own, labels, flaws)
        _print_errors(own)


def _by_curve(tables: Tables) -> dict[str, Tables]:
    found: dict[str, Tables] = {}
    for table, rows in tables.items():
        if "curve" in rows and table != "run_series":
            for name, own in rows.groupby("curve", sort=False):
                found.setdefault(str(name), {})[table] = own.drop(columns="curve")
    return found


def _latest_points(own: Tables) -> pd.DataFrame:
    return own["market_curve_points"].query("snapshot == 'latest'").drop(columns="snapshot")


def _one_factor_fits(own: Tables) -> pd.DataFrame:
    fits = own.get("curve_fits", pd.DataFrame())
    return fits.rename(columns=lambda name: name.removeprefix("risk_neutral_"))


def _of_model(rows: pd.DataFrame, model: str) -> pd.DataFrame:
    return rows[rows["model"] == model].drop(columns="model")


def _print_three_factors(own: Tables, flaws: list[Flaw]) -> None:
    fit, parameters = own["three_factor_fits"].iloc[0], own["three_factor_parameters"]
    shown = {
        one.parameter: f"{one.estimate:7.3f} ({'bound' if one.on_bound else f'{one.std_err:.3f}'})"
        for one in parameters.itertuples()
    }
    span = period(fit["first_date"], fit["last_date"])
    say(marked(f"Three-factor model, {span}", flaws), bold=True)
    rows = [
        {"factor": factor, "latest": fit[factor]}
        | {name: shown[f"{name}_{factor}"] for name in ("a", "b", "sigma")}
        for factor in ("level", "slope", "curvature")
    ]
    print_table(pd.DataFrame(rows), _FACTORS)
    legend = (
        "Standard errors are in brackets. a (the speed of mean reversion) and b (the long-run "
        "level) are real-world parameters, used to forecast. The decay, a risk-neutral parameter "
        "that shapes the curve, is "
        f"{shown['decay'].strip()}."
    )
    for text in (legend, fit["term_premium_note"]):
        say(fill(text, WIDTH))
    if "term_premium_revisions" in own:
        say(fill(describe_revisions(own["term_premium_revisions"]), WIDTH))
    say()


def _print_one_factor(own: Tables, labels: dict[str, str], flaws: list[Flaw]) -> None:
    fits = _one_factor_fits(own)
    first = fits.iloc[0]
    span = period(first["first_date"], first["last_date"])
    say(marked(f"One-factor models, {span}", flaws), bold=True)
    print_table(fits[list(_FIT)], _FIT)
    short = labelled(first["short_series"], labels)
    say("These parameters are risk-neutral: they price bonds, and do not forecast rates.")
    say(f"The short rate is derived from {short}.")
    say()
    for model in fits["model"] if "curve_interpolations" in own else ():
        scores = _of_model(own["curve_interpolations"], model)
        say(f"{model}'s zero yield interpolated at {scores['maturity'].iloc[0]:g} years", bold=True)
        print_table(scores[list(_INTERPOLATION)], _INTERPOLATION)
        say()


def _print_errors(own: Tables) -> None:
    errors, overall = [], {}
    if "three_factor_fits" in own:
        errors.append(own["three_factor_errors"].assign(model="three_factor"))
        overall["three_factor"] = own["three_factor_fits"]["compared_rmse"].iloc[0]
    if "curve_fits" in own:
        errors.append(own["curve_errors"])
        overall |= dict(own["curve_fits"][["model", "rmse"]].to_numpy())
    if errors:
        table = pd.concat(errors).pivot(index="maturity", columns="model", values="rmse")
        table = table[list(overall)].rename("{:.4g}".format)
        table.loc["all"] = overall
        say("RMSE against the quoted yields, in percentage points", bold=True)
        print_table(table.reset_index(), dict.fromkeys(overall, ".3f"))
        say()
