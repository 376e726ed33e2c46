"""Timing a call or a whole process, with its peak memory."""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

VASICEK = Path(sys.executable).with_name("vasicek")
EMPTY_FLOW = (sys.executable, "-c", "from prefect import flow\n@flow\ndef empty(): pass\nempty()")


@dataclass(frozen=True)
class Measure:
    seconds: float
    megabytes: float = float("nan")
    result: Any = None
    cpu_seconds: float = float("nan")


def time_call(work: Callable[[], Any], repeats: int = 3) -> Measure:
    """The best time of a few calls."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return Measure(min(times), result=result)


def measure_call(work: Callable[[], Any]) -> Measure:
    """The best time, and the peak of traced allocations in one more call."""
    timed = time_call(work)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Measure(timed.seconds, peak / 1e6, timed.result)


def measure_process(*command: object, folder: Path) -> Measure:
    """Wall time, the peak resident memory of the process and its children together, and output."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        started, peak, before = time.perf_counter(), 0, os.times()
        process = subprocess.Popen(
            [str(part) for part in command], cwd=folder, stdout=out, stderr=errors
        )
        root = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [root, *root.children(True)]))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.005 if time.perf_counter() - started < 2 else 0.1)
        seconds = time.perf_counter() - started
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{command} failed:\n{errors.read()}")
        after = os.times()
        cpu = after.children_user + after.children_system
        cpu -= before.children_user + before.children_system
        return Measure(seconds, peak / 1e6, out.read(), cpu)


def warm_up(folder: Path) -> None:
    """The first run creates Prefect's database, which would flatter any ratio to its time."""
    measure_process(VASICEK, "run", "--sample", "--db", "warm-up.duckdb", folder=folder)


def print_speedup(
    work: str, ours: Measure, peer: str, peer_seconds: float, target: float | None = None
) -> None:
    ratio = peer_seconds / ours.seconds
    verdict = (
        "" if target is None else f"  target {target:,}x {'met' if ratio >= target else 'MISSED'}"
    )
    print(
        f"{work:<26}{ours.seconds:>8.4f} s {ours.megabytes:>5.0f} MB   {peer:<22}"
        f"{peer_seconds:>9.4f} s {ratio:>9,.1f}x{verdict}",
        flush=True,
    )
