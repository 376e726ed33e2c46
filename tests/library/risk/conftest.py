import numpy as np
import pandas as pd
import pytest

import vasicek


@pytest.fixture(scope="session")
def yields(sample):
    return sample.loc["2013":, ["DGS3MO", "DGS1", "DGS2", "DGS5", "DGS10", "DGS30"]]


@pytest.fixture(scope="session")
def walks():
    """Sixteen years of weekly zero yields: a level and a slope that walk at random, and noise."""
    rng, years = np.random.default_rng(3), np.array([2.0, 5.0, 10.0])
    level, slope, *noise = rng.standard_normal((5, 832)).cumsum(axis=1)
    rates = 12 + 0.1 * level[:, None] + 0.03 * np.outer(slope, np.log(years / 5))
    dates = pd.date_range("2004-01-02", periods=832, freq="W-FRI")
    return pd.DataFrame(rates + 0.004 * np.transpose(noise), dates, ["2Y", "5Y", "10Y"])


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("books")


@pytest.fixture(scope="session")
def read(folder):
    """Read a text file whose lines are parted by " / "."""

    def read(text, saved_in="utf-8", **options):
        path = folder / "book.csv"
        path.write_text(text.replace(" / ", "\n") + "\n", saved_in)
        return vasicek.read_book(path, **options)

    return read
