import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def walk():
    def make(count, freq="B", seed=0, level=20.0, step=0.05):
        changes = np.random.default_rng(seed).normal(0, step, count)
        dates = pd.date_range("1990-01-01", periods=count, freq=freq)
        return pd.Series(level + np.cumsum(changes), dates, name="rate")

    return make
