"""Whole commands, from the start of the process to its end."""

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import numpy as np

import vasicek
from benchmarks.measure import EMPTY_FLOW, VASICEK, Measure, measure_process, warm_up
from benchmarks.same_runs import assert_same_runs
from flows.runtime.server import local_server

BACKFILL = (VASICEK, "backfill", "--sample", "--from", "2017-03-01", "--to", "2017-03-31")


def compare(
    work: str,
    ours: Callable[[int], Measure],
    peer: Callable[[], Measure],
    repeats: int,
) -> Measure:
    """Medians of alternating runs."""
    pairs = [(ours(number), peer()) for number in range(repeats)]
    cpu = np.median([mine.cpu_seconds for mine, _ in pairs])
    mine, theirs = (np.median([m.seconds for m in side]) for side in zip(*pairs, strict=True))
    peak, peer_peak = (max(m.megabytes for m in side) for side in zip(*pairs, strict=True))
    print(
        f"{work:<22}{mine:>7.2f} s (CPU {cpu:>5.1f} s) {peak:>5.0f} MB"
        f"   peer {theirs:>6.2f} s {peer_peak:>5.0f} MB"
        f"{mine / theirs:>7.2f}x its time",
        flush=True,
    )
    return pairs[-1][0]


def check_backfill(db: Path) -> None:
    """Against a run of its own for each date. These are not timed, so they share a server."""
    separate = db.with_name("separate.duckdb")
    days = vasicek.load_sample().loc["2017-03"].dropna(how="all").index.date
    with local_server() as server, patch.dict(os.environ, PREFECT_API_URL=f"{server.wait()}/api"):
        for day in days:
            command = (VASICEK, "run", "--sample", "--as-of", day, "--db", separate)
            measure_process(*command, folder=db.parent)
    assert_same_runs(db, separate)
    print(f"{'':<22}every table equals that of {len(days)} separate runs", flush=True)


def main(panel: Path, scratch: Path) -> None:
    def process(*command: object) -> Measure:
        return measure_process(*command, folder=scratch)

    warm_up(scratch)
    process(*EMPTY_FLOW)
    quick = compare(
        "forecast --sample",
        lambda _: process(VASICEK, "forecast", "--sample"),
        lambda: process(*EMPTY_FLOW),
        repeats=5,
    )
    assert quick.result.startswith("11 series")
    run = compare(
        "run --sample",
        lambda number: process(VASICEK, "run", "--sample", "--db", f"{number}.duckdb"),
        lambda: process(*EMPTY_FLOW),
        repeats=3,
    )
    assert run.result.startswith("11 series")
    compare(
        "the same with a book",
        lambda n: process(
            VASICEK, "run", "--sample", "--cashflows", "sample", "--db", f"k{n}.duckdb"
        ),
        lambda: process(*EMPTY_FLOW),
        repeats=3,
    )
    backfill = compare(
        "backfill, 21 dates",
        lambda number: process(*BACKFILL, "--db", f"b{number}.duckdb"),
        lambda: process(*EMPTY_FLOW),
        repeats=3,
    )
    assert backfill.result.startswith("Dates backfilled: 21.")
    check_backfill(scratch / "b0.duckdb")
    fit = compare(
        "fit, one column",
        lambda _: process(VASICEK, "fit", "--file", panel, "--column", "DGS1", "--json"),
        lambda: process(sys.executable, "-c", "import pandas"),
        repeats=9,
    )
    assert (
        json.loads(fit.result)[0]["a"]
        == vasicek.fit(vasicek.read_rates(panel, columns=("DGS1",))["DGS1"]).a
    )
    for model in ("vasicek", "cir"):
        given = ("--model", model, "--a", 0.5, "--b", 4, "--sigma", 0.5, "--r0", 2)
        million = process(VASICEK, "simulate", *given, "--paths", 1_000_000, "--json")
        print(f"a million {model} paths: {million.seconds:.1f} s, {million.megabytes:.0f} MB")
