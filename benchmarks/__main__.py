"""`make bench` runs every part; `make bench ONLY="library growth"` runs some."""

import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

PARTS = (
    *("library", "curves", "commands", "reading", "estimates", "growth", "store", "world"),
    "three_factor",
    "forward",
    "risk",
    "contracts",
    "var",
    "scenarios",
    "steps",
    "interest",
)
ROOT = Path(__file__).resolve().parents[1]
LONG_PANEL = ROOT.parent / "shared" / "data" / "treasury_cmt_daily.csv"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument(
        "--panel", type=Path, default=LONG_PANEL, help="H.15 daily yields since 1962"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    panel = arguments.panel.resolve()
    if not panel.exists():
        print(f"{panel} is absent, so the shorter bundled sample stands in for it.")
        panel = ROOT / "data" / "h15_treasury_yields.csv"

    # So that a figure for one thread is one, on both sides.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Installed packages have their bytecode cached; this checkout should too.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.pop("PREFECT_API_URL", None)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(
            PREFECT_HOME=scratch, PREFECT_SERVER_ANALYTICS_ENABLED="false", DO_NOT_TRACK="1"
        )
        for part in arguments.parts or PARTS:
            print(f"\n== {part}", flush=True)
            import_module(f"benchmarks.{part}").main(panel, Path(tempfile.mkdtemp(dir=scratch)))


if __name__ == "__main__":
    main()
