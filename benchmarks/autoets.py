"""statsforecast's AutoETS, refitted at every origin. Reads and writes JSON.

It runs in an environment of its own, because statsforecast needs an older pandas.
"""

import json
import sys

import numpy as np
from statsforecast.models import AutoETS


def main() -> None:
    found = []
    for rates, origins in json.load(sys.stdin):
        fits = (AutoETS().forecast(np.array(rates[: at + 1]), h=12, level=[90]) for at in origins)
        found.append([[fit[key].tolist() for key in ("mean", "lo-90", "hi-90")] for fit in fits])
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main()
