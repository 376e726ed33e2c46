"""Whole commands, from the start of the process to its end."""

import json
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

import vasicek
from benchmarks.measure import VASICEK, Measure, measure_process

EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"


def compare(
    work: str,
    ours: Callable[[int], Measure],
    peer: Callable[[], Measure],
    repeats: int,
    target: float,
) -> Measure:
    """Medians of alternating runs, after one of each that warms the caches."""
    pairs = [(ours(number), peer()) for number in range(repeats + 1)][1:]
    mine, theirs = (np.median([m.seconds for m in side]) for side in zip(*pairs, strict=True))
    peak, peer_peak = (max(m.megabytes for m in side) for side in zip(*pairs, strict=True))
    print(
        f"{work:<22}{mine:>7.2f} s {peak:>5.0f} MB   peer {theirs:>6.2f} s {peer_peak:>5.0f} MB"
        f"{mine / theirs:>7.2f}x its time  target {target}x "
        f"{'met' if mine <= target * theirs else 'MISSED'}",
        flush=True,
    )
    return pairs[-1][0]


def main(panel: Path, scratch: Path) -> None:
    def process(*command: object) -> Measure:
        return measure_process(*command, folder=scratch)

    run = compare(
        "run --sample",
        lambda number: process(VASICEK, "run", "--sample", "--db", f"{number}.duckdb"),
        lambda: process(sys.executable, "-c", EMPTY_FLOW),
        repeats=3,
        target=1.7,
    )
    assert run.result.startswith("11 series")
    fit = compare(
        "fit, one column",
        lambda _: process(VASICEK, "fit", "--csv", panel, "--column", "DGS1", "--json"),
        lambda: process(sys.executable, "-c", "import pandas"),
        repeats=9,
        target=2.5,
    )
    assert (
        json.loads(fit.result)[0]["a"]
        == vasicek.fit(vasicek.read_rates(panel, columns=("DGS1",))["DGS1"]).a
    )
    for model in ("vasicek", "cir"):
        given = ("--model", model, "--a", 0.5, "--b", 4, "--sigma", 0.5, "--r0", 2)
        million = process(VASICEK, "simulate", *given, "--paths", 1_000_000, "--json")
        print(f"a million {model} paths: {million.seconds:.1f} s, {million.megabytes:.0f} MB")
