import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def rates(sample):
    """A curve to Wednesday 2017-03-29, with a made-up overnight rate and a made-up term rate."""
    curve = sample.loc["2012":, ["DGS3MO", "DGS6MO", "DGS1", "DGS2", "DGS5", "DGS10"]]
    days = pd.bdate_range(*curve.index[[0, -1]])
    short = sample[["DGS1MO", "DGS3MO"]].reindex(days).ffill()
    noise = np.random.default_rng(0).normal(0, 0.01, (2, len(days)))
    indices = {"SOFR": short.DGS1MO + 2 + noise[0], "Term SOFR 3M": short.DGS3MO + 2.1 + noise[1]}
    return (curve + 2).join(pd.DataFrame(indices), how="outer")


@pytest.fixture(scope="session")
def book():
    """From rows that are a million's quarterly loan on SOFR, unless they say otherwise."""

    def make(*rows):
        usual = {"type": "loan", "face": 1e6, "index": "SOFR", "maturity": "2022-03-29"}
        return pd.DataFrame([usual | {"payments_a_year": 4} | row for row in rows or [{}]])

    return make
