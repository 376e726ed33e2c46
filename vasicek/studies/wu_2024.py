"""Wu (2024): which training window forecasts the 1-year Treasury yield best."""

from datetime import date

import numpy as np
import pandas as pd

from vasicek.estimation.bootstrapping import Bootstrap, bootstrap_process
from vasicek.estimation.fit_result import Fit
from vasicek.models import ShortRateModel, Vasicek
from vasicek.models.simulation import simulate
from vasicek.numerics.arrays import Floats
from vasicek.plots import Chart, Trace
from vasicek.plots.elements import distribution, observed, over_time
from vasicek.selection.ranking import NO_CHANGE, rank_series
from vasicek.selection.windows import Selection
from vasicek.series import prepare
from vasicek.studies.entries import PAPER_PARAMETERS, Section
from vasicek.studies.study import Findings, Study

# The thesis leaves these conventions unstated; they are the ones that recover its tables.
FIT_DT = 0.1
TRAIN_END, TEST_START = "2024-02-12", "2024-02-13"
MATCHING_TEST_END, STATED_TEST_END = "2024-03-22", "2024-04-13"
FORECAST_ORIGIN = "2024-04-29"
BOOTSTRAP_STEPS = 290

PUBLISHED_FITS = {
    "few_year": {
        "2021–2024": ("0.0066", "11.62", "0.184"),
        "2022–2024": ("0.060", "5.34", "0.220"),
        "2023–2024": ("0.102", "5.070", "0.232"),
    },
    "partitioned": {
        "1968–2024": ("0.0026", "4.78", "0.26"),
        "1969–2024": ("0.0027", "4.58", "0.26"),
        "1970–2024": ("0.0029", "4.11", "0.26"),
        "1971–2024": ("0.0026", "4.89", "0.26"),
        "1972–2024": ("0.0026", "5.02", "0.26"),
        "1973–2024": ("0.0026", "4.66", "0.26"),
        "1974–2024": ("0.0027", "4.15", "0.27"),
        "1975–2024": ("0.0027", "4.08", "0.26"),
    },
    "rolling": {
        "1962–1972": ("0.007", "6.07", "0.13"),
        "1963–1973": ("0.007", "7.37", "0.15"),
        "1964–1974": ("0.009", "7.15", "0.19"),
        "1965–1975": ("0.015", "6.52", "0.21"),
        "1966–1976": ("0.014", "6.14", "0.22"),
        "1967–1977": ("0.016", "6.67", "0.22"),
        "1968–1978": ("-0.0009", "-10.52", "0.22"),
        "1969–1979": ("-0.002", "-1.29", "0.26"),
        "1970–1980": ("-0.001", "-10.43", "0.36"),
        "1971–1981": ("0.006", "13.30", "0.43"),
        "1985–1995": ("0.01", "5.06", "0.208"),
        "2009–2019": ("0.0009", "5.28", "0.057"),
    },
}
PUBLISHED_RMSE = {
    "2009–2019": "0.0395",
    "1985–1995": "0.04",
    "1972–2024": "0.0397",
    "2023–2024": "0.0679",
}
PUBLISHED_FORECAST = {"mean": "5.187", "lower 95%": "5.165", "upper 95%": "5.208"}
LAST_YEAR = "2023–2024"

LOOSE_LEVEL = "With a this small the data barely fix b, which moves with how holidays are filled."
NOT_RECOVERED = "No known convention gives the published a for this window, and σ depends on a."
ROUNDED_INPUTS = "The published parameters are rounded, and the test's last day is inferred."
TEST_END = f"The published RMSEs fit a test that ends on {MATCHING_TEST_END}, not the stated date."
PATH_LENGTH = f"The thesis gives no path length; these paths have {BOOTSTRAP_STEPS} steps of 1."


def recompute(data: pd.DataFrame, seed: int) -> Findings:
    # Holidays become blank rows, as FRED has them, whichever publisher the file is from.
    rates = data["DGS1"].asfreq("B")
    series = prepare(rates[:STATED_TEST_END], gaps="fill", dt=FIT_DT)
    ranking = rank_series(series, Selection(models=("vasicek",)), train_end=TRAIN_END)
    fits = {_label(row): Fit.from_row(row) for _, row in ranking.fits.iterrows()}
    filled = rates.ffill()
    test = filled[TEST_START:MATCHING_TEST_END]

    ranked = Section(f"Ranking from {TRAIN_END}, with one step for fit and forecast")
    for _, row in ranking.table.head(3).iterrows():
        ranked.add(f"{row['rank']}. {_label(row)}", "RMSE", row["rmse"])
    ranked.add("No change", "RMSE", ranking.random_walk_rmse)

    origin = float(filled[:FORECAST_ORIGIN].iloc[-1])
    refits = bootstrap_process(_published(LAST_YEAR), origin, BOOTSTRAP_STEPS, 1, seed=seed)
    sections = [
        *_parameters(fits),
        _test_errors(test, ROUNDED_INPUTS),
        _test_errors(filled[TEST_START:STATED_TEST_END], TEST_END),
        ranked,
        _forecast(refits, origin, filled),
    ]
    charts = [
        over_time("The 1-year Treasury yield", "Daily, from 1962.", observed(rates.dropna())),
        _two_speeds(fits["1985–1995"], fits[LAST_YEAR], seed),
        over_time(
            "The thesis's best fits against the test data",
            "From the published parameters, in steps of 1 from the first test observation.",
            observed(test),
            *(Trace(w, test.index, _path(_published(w), test)) for w in PUBLISHED_RMSE),
            Trace("No change", test.index, _path(NO_CHANGE, test), "dashed"),
        ),
        *_bootstrap_charts(refits, origin),
    ]
    return sections, charts


def _label(row: pd.Series) -> str:
    return f"{row['train_start'].year}–{row['train_end'].year}"


def _published(window: str) -> Vasicek:
    printed = next(table[window] for table in PUBLISHED_FITS.values() if window in table)
    return Vasicek(*map(float, printed))


def _parameters(fits: dict[str, Fit]) -> list[Section]:
    sections = []
    for method, windows in PUBLISHED_FITS.items():
        section = Section(f"Parameters of the {method} windows, in steps of {FIT_DT}")
        for window, (a, b, sigma) in windows.items():
            reason = NOT_RECOVERED if window == LAST_YEAR else None
            section.add(window, "a", fits[window].a, a, reason)
            section.add(window, "b", fits[window].b, b, LOOSE_LEVEL)
            section.add(window, "sigma", fits[window].sigma, sigma, reason)
        sections.append(section)
    return sections


def _path(process: ShortRateModel, test: pd.Series) -> Floats:
    """The thesis's forecast: from the test's own first rate, in steps ten times the fit's."""
    return process.mean(test.iloc[0], np.arange(1.0, len(test) + 1))


def _test_errors(test: pd.Series, reason: str) -> Section:
    def rmse(process: ShortRateModel) -> float:
        return float(np.sqrt(np.mean((_path(process, test) - test) ** 2)))

    section = Section(f"Test errors to {test.index[-1]:%Y-%m-%d}, in steps of 1", PAPER_PARAMETERS)
    for window, published in PUBLISHED_RMSE.items():
        section.add(window, "RMSE", rmse(_published(window)), published, reason)
    section.add("No change", "RMSE", rmse(NO_CHANGE))
    return section


def _forecast(refits: Bootstrap, origin: float, rates: pd.Series) -> Section:
    expected = refits.expected_rate_interval(origin, 1).iloc[0]
    landing = refits.prediction_interval(origin, 1).iloc[0]
    section = Section(f"One step on from {FORECAST_ORIGIN}", PAPER_PARAMETERS)
    section.add("Expected rate", "mean", expected["expected_rate"], PUBLISHED_FORECAST["mean"])
    for side in ("lower", "upper"):
        bound = f"{side} 95%"
        value = expected[f"expected_{side}_95"]
        section.add("Expected rate", bound, value, PUBLISHED_FORECAST[bound], PATH_LENGTH)
    for side in ("lower", "upper"):
        section.add("The rate itself", f"{side} 95%", landing[f"{side}_95"])
    for rate in rates[rates.index > FORECAST_ORIGIN].head(1):
        section.add("The rate itself", "observed", rate)
    return section


def _two_speeds(slow: Fit, fast: Fit, seed: int) -> Chart:
    steps, traces = np.arange(501), []
    for fit in (slow, fast):
        process = Vasicek(fit.a, fast.b, fast.sigma)
        paths = simulate(process, 1.0, steps=len(steps) - 1, dt=FIT_DT, paths=2, seed=seed)
        traces.append(Trace(f"a = {fit.a:.3f}", steps, paths.to_array()[0]))
    traces.append(Trace("b", steps[[0, -1]], [fast.b, fast.b], "dashed"))
    caption = "Paths from 1% that differ only in a: that of 1985–1995, and of 2023–2024."
    return Chart("Two speeds of reversion", caption, "Days", "Percent", tuple(traces))


def _bootstrap_charts(refits: Bootstrap, origin: float) -> list[Chart]:
    draws = refits.draws[refits.draws["valid"]]
    means = Vasicek(draws["a"].to_numpy(), draws["b"].to_numpy(), 0.0).mean(origin, 1.0)
    drawn = {"a": draws["a"], "b": draws["b"], "σ": draws["sigma"], "the expected rate": means}
    caption = f"{len(draws):,} refits of paths drawn from the published {LAST_YEAR} parameters."
    return [
        distribution(f"Bootstrap of {name}", caption, name.removeprefix("the "), values)
        for name, values in drawn.items()
    ]


STUDY = Study(
    name="wu-2024",
    title="Choosing the training window",
    citation="Li Wu, Forecasting US Interest Rates Using Vasicek Model, Stockholm University, 2024",
    conclusion=(
        "The fits reproduce, except a for 2023–2024, and b where a is near zero. The RMSEs follow "
        "from a step ten times the fits' and a start at the test's own first rate, and the best "
        "barely beats no change. The published interval is for the expected rate, and the next "
        "observation fell outside it."
    ),
    data="Use FRED's DGS1, or the daily 1-year yield of the Federal Reserve Board's release H.15.",
    columns=("DGS1",),
    on_fred=True,
    start=date(1962, 1, 2),
    end=date(2024, 4, 30),
    n=15_568,
    recompute=recompute,
)
