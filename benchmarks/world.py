"""`combined` in many markets: the 40 cases, the survey, and AutoETS on the monthly series."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cases import geometric_mean, score_cases, summarise
from benchmarks.markets import MarketRate, read_markets
from benchmarks.prior import VINTAGES
from benchmarks.survey import survey_ratios
from vasicek.forecasters.horizons import outcomes
from vasicek.forecasters.learning.pooled_prior import MONTHS
from vasicek.forecasting.pooling import fit_pooled_prior
from vasicek.forecasting.walk_forward import choose_origins

# The method was designed on these markets, and then checked on the others.
DESIGN_MARKETS = ("US", "JP", "AU", "KE", "SE", "ZA", "TR")
PEER = "statsforecast==2.1.1"
PEER_ENVIRONMENT = Path(sys.prefix) / "statsforecast"


def main(panel: Path, scratch: Path) -> None:
    folder = panel.parent / "world"
    if not folder.is_dir():
        print(f"{folder} is absent, so this part is skipped.")
        return
    series = read_markets(folder)
    scores = score_cases(series)
    is_design = scores["market"].isin(DESIGN_MARKETS)
    print("interval_ratio is the 90% interval's score over that of commit a0057c0.")
    show("Each case: RMSE ratio", scores.pivot(index="case", columns="months", values="rmse_ratio"))
    for title, rows in (
        ("All cases", scores),
        ("Short rates", scores[scores["group"] == "short"]),
        ("Design markets", scores[is_design]),
        ("Other markets", scores[~is_design]),
        ("Each market left out of the pooled prior", leaving_each_market_out(series)),
    ):
        show(f"{title} ({rows['case'].nunique()})", summarise(rows).T)

    survey, yields = (
        pd.read_csv(path, index_col=0, parse_dates=True)
        for path in (folder / "survey_of_professional_forecasters.csv", panel)
    )
    show("The survey: RMSE ratio by quarters ahead", survey_ratios(survey, yields))
    print("The forecasters answered in real time, and combined was designed afterwards.")

    monthly = [one for one in series if one.history().series.frequency.per_year == 12]
    show(f"The {len(monthly)} monthly series", against_autoets(monthly))


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(float_format='{:.3f}'.format)}", flush=True)


def leaving_each_market_out(series: list[MarketRate]) -> pd.DataFrame:
    found = []
    for market in sorted({one.market for one in series}):
        prior = fit_pooled_prior(
            [one.history() for one in series if one.market != market], VINTAGES
        )
        found.append(score_cases([one for one in series if one.market == market], prior))
    return pd.concat(found)


def against_autoets(cases: list[MarketRate]) -> pd.DataFrame:
    """Both on the same origins. The last row is AutoETS's interval score over combined's."""
    prepared = [one.history().series for one in cases]
    origins = [choose_origins(s, one.start) for s, one in zip(prepared, cases, strict=True)]
    question = [(s.values.tolist(), at.tolist()) for s, at in zip(prepared, origins, strict=True)]
    command = [peer_python(), "-I", Path(__file__).with_name("autoets.py")]
    answers = json.loads(subprocess.check_output(command, input=json.dumps(question), text=True))

    ours, months, theirs = score_cases(cases), np.array(MONTHS), []
    for series, at, answer in zip(prepared, origins, answers, strict=True):
        mean, lower, upper = np.moveaxis(np.array(answer)[..., months - 1], 1, 0)
        actual = outcomes(series, at, months)
        own, no_change = (np.nanmean((m - actual) ** 2, 0) for m in (mean, series.values[at, None]))
        outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
        held = np.mean(outside <= 1e-9, axis=0, where=np.isfinite(actual))
        theirs.append([np.sqrt(own / no_change), held, np.nanmean(upper - lower + 20 * outside, 0)])
    ratio, held, score = np.concatenate(theirs, axis=1)
    both = ours.assign(ratio=ratio, held=held, score=score / ours["interval_score_90"])
    rows = {
        "RMSE ratio, combined": ("rmse_ratio", geometric_mean),
        "RMSE ratio, AutoETS": ("ratio", geometric_mean),
        "90% coverage, combined": ("coverage_90", "mean"),
        "90% coverage, AutoETS": ("held", "mean"),
        "Interval score, AutoETS over combined": ("score", geometric_mean),
    }
    return both.groupby("months").agg(**rows).T


def peer_python() -> Path:
    python = PEER_ENVIRONMENT / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", PEER_ENVIRONMENT], check=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", PEER]
    subprocess.run([python, *install], check=True)
    return python
