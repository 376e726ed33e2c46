"""Charts of the yield curve that a run fitted."""

from typing import Any

from tasks.report.page import INK, PALETTE, Chart, axes, line, show
from tasks.store.results import StoredRun


def describe(run: StoredRun) -> dict[str, Any] | None:
    """The curve's charts and notes, if the run had enough maturities to fit one."""
    fits = run.rows("curve_fits", order="model DESC")
    if fits.empty:
        return None
    points, errors = (run.rows(t, order="maturity") for t in ("curve_points", "curve_errors"))
    quoted = points.dropna(subset="observed").drop_duplicates("maturity")
    curves = [line("observed", quoted["maturity"], quoted["observed"], INK) | {"mode": "markers"}]
    misses, notes = [], []
    for fit, colour in zip(
        fits.astype({"notes": "str"}).fillna({"notes": ""}).itertuples(), PALETTE, strict=False
    ):
        own, missed = points[points["model"] == fit.model], errors[errors["model"] == fit.model]
        for rate, dash in (("par", "solid"), ("zero", "dot"), ("forward", "dash")):
            trace = line(
                f"{fit.model} {rate}", own["maturity"], own[f"{rate}_rate"], colour, dash=dash
            )
            curves.append(trace | {"visible": rate == "par" or "legendonly"})
        misses.append(
            line(fit.model, missed["maturity"], missed["rmse"], colour) | {"mode": "lines+markers"}
        )
        notes.append(
            f"{fit.model}: risk-neutral a = {fit.risk_neutral_a:.3f}, "
            f"b = {fit.risk_neutral_b:.2f}, sigma = {fit.risk_neutral_sigma:.3f}; "
            f"RMSE {fit.rmse:.3f} percentage points. {fit.notes}"
        )
    first = fits.iloc[0]
    charts = [
        Chart(
            f"The curve on {show(first['last_date'])}",
            "These parameters price bonds; they do not forecast rates. "
            "The legend turns on the zero and forward curves.",
            curves,
            axes("years to maturity", "percent", yaxis={"hoverformat": ".2f"}),
        ),
        Chart(
            "Error by maturity",
            f"Par-rate RMSE over {first['n_days']:,} dates from {show(first['first_date'])}.",
            misses,
            axes("years to maturity", "percentage points", yaxis={"rangemode": "tozero"}),
        ),
    ]
    return {"charts": charts, "notes": notes}
