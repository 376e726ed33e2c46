"""Each study on its own data, against an independent recomputation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from vasicek.sources import read_rates
from vasicek.studies import STUDIES, run_study
from vasicek.studies.study import UNEXPLAINED

WU_FITS = {
    "2021–2024": (0.0067, 11.5616, 0.1838),
    "2022–2024": (0.0608, 5.3315, 0.2204),
    "2023–2024": (0.2848, 5.0702, 0.2333),
    "1968–2024": (0.0026, 4.7640, 0.2586),
    "1969–2024": (0.0027, 4.5674, 0.2602),
    "1970–2024": (0.0029, 4.1049, 0.2615),
    "1971–2024": (0.0026, 4.8855, 0.2625),
    "1972–2024": (0.0026, 5.0141, 0.2633),
    "1973–2024": (0.0026, 4.6678, 0.2650),
    "1974–2024": (0.0027, 4.1670, 0.2653),
    "1975–2024": (0.0027, 4.0620, 0.2630),
    "1962–1972": (0.0073, 6.0925, 0.1343),
    "1963–1973": (0.0070, 7.4040, 0.1529),
    "1964–1974": (0.0088, 7.1360, 0.1869),
    "1965–1975": (0.0149, 6.5167, 0.2077),
    "1966–1976": (0.0143, 6.1450, 0.2160),
    "1967–1977": (0.0167, 6.6574, 0.2190),
    "1968–1978": (-0.0010, -11.0681, 0.2250),
    "1969–1979": (-0.0016, -4.2461, 0.2562),
    "1970–1980": (-0.0012, -8.2480, 0.3554),
    "1971–1981": (0.0065, 12.6834, 0.4348),
    "1985–1995": (0.0108, 5.0788, 0.2085),
    "2009–2019": (0.0009, 5.6579, 0.0570),
}


@pytest.fixture(scope="module")
def results(shared_data, treasury, fedfunds):
    kenya = shared_data / "exports" / "kenya_cbk_tbills.xlsx"
    israel = shared_data / "israel_policy_rate_monthly.csv"
    data = {
        "wu-2024": treasury,
        "schurman-2021": fedfunds,
        "park-2024": treasury,
        "jepchumba-2023": read_rates(
            kenya, where={"Tenor": "91"}, start="2019-07-01", as_of="2023-09-30"
        ),
        "polanitzer-2023": pd.read_csv(israel, index_col=0, parse_dates=True),
    }
    return {name: run_study(name, rates) for name, rates in data.items()}


@pytest.fixture(scope="module")
def recomputed(results):
    def select(study, section, *, item=None, quantity=None):
        rows = results[study].figures
        rows = rows[rows["section"].str.startswith(section)]
        rows = rows if item is None else rows[rows["item"].str.startswith(item)]
        rows = rows if quantity is None else rows[rows["quantity"] == quantity]
        return rows["recomputed"].tolist()

    return select


@pytest.mark.parametrize("name", STUDIES)
def test_every_difference_has_its_reason(results, name):
    figures = results[name].figures
    assert results[name].warnings == ()
    assert np.isfinite(figures["recomputed"]).all()
    assert (figures["reason"].notna() == figures["agrees"].eq(False).fillna(False)).all()
    assert UNEXPLAINED not in set(figures["reason"])


@pytest.mark.parametrize(("window", "expected"), WU_FITS.items())
def test_wu_parameters(recomputed, window, expected):
    assert recomputed("wu-2024", "Parameters", item=window) == approx(expected, abs=5.1e-5)


def test_wu_errors_and_forecast(recomputed):
    matching = recomputed("wu-2024", "Test errors to 2024-03-22")
    assert matching == approx([0.0392, 0.0395, 0.0395, 0.0683, 0.0397], abs=5.1e-5)
    assert recomputed("wu-2024", "Test errors to 2024-04") == approx([0.06] * 5, abs=0.01)
    mean, lower, upper, rate_lower, rate_upper, observed = recomputed("wu-2024", "One step")
    assert mean == approx(5.187, abs=5e-4)
    assert [lower, upper] == approx([5.153, 5.214], abs=0.003)
    assert rate_lower < upper < observed == 5.25 < rate_upper


def test_wu_needs_no_blank_holiday_rows(results, treasury):
    without_blanks = run_study("wu-2024", treasury["DGS1"].dropna().rename("1 Yr"))
    pd.testing.assert_frame_equal(without_blanks.figures, results["wu-2024"].figures)


def test_schurman(recomputed):
    *ols, r_squared, slope, sigma_of_changes = recomputed("schurman-2021", "Least squares")
    assert ols == approx([0.10728167, 4.54472724, 1.70161703], abs=1e-8)
    assert r_squared == approx(0.981639, abs=1e-6)
    assert [slope, sigma_of_changes] == approx([0.99106, 1.70321], abs=1e-5)
    *mle, likelihood = recomputed("schurman-2021", "Other", item="vasicek mle")
    assert mle == approx([0.10776410, 4.54472724, 1.70714915], abs=1e-8)
    assert likelihood == approx(-571.82270, abs=1e-5)
    cir_ols = recomputed("schurman-2021", "Other", item="cir ols")[:3]
    assert cir_ols == approx([0.01568963, 3.96358180, 0.61880452], abs=1e-8)
    cir_mle = recomputed("schurman-2021", "Other", item="cir mle")
    assert cir_mle == approx([0.047755, 4.42019, 0.636177, -165.00972], abs=5e-6)


def test_park_calibrations(recomputed):
    as_published = recomputed("park-2024", "Calibration as the paper")
    assert as_published == approx([0.0181328, 0.523604, 0, 0.432610, 551], rel=2e-6)
    correct = recomputed("park-2024", "Calibration in consistent")
    assert correct == approx([0.018445, 0.51791, 0, 0.432941, 551], rel=5e-6)


def test_park_table_and_interpolation(results, recomputed):
    figures = results["park-2024"].figures.set_index("quantity")
    assert len(figures.loc["yield"]) == 10
    assert figures.loc["yield", "difference"].abs().max() < 3e-6
    assert figures.loc["expected rate", "recomputed"] == approx(0.041638248064378, abs=1e-8)
    *exact, degree_6 = recomputed("park-2024", "The paper's yields", quantity="value")
    expected = [0.042459196472993, 0.041989315191834, 0.041989315191834, 0.042473519254026]
    assert exact == approx(expected, abs=1e-13)
    assert degree_6 == approx(0.0420528555, abs=1e-10)
    errors = recomputed("park-2024", "The paper's yields", quantity="error, %")
    assert errors == approx([1.972, 0.843, 0.843, 2.006, 0.996], abs=5e-4)


def test_jepchumba(recomputed):
    assert recomputed("jepchumba-2023", "The data") == approx(
        [220, 7.895, 7.232, 14.787, 6.011], abs=5e-4
    )
    fits = [-0.034405, 6.79535, 0.078959, -0.031793, 6.70761, 0.029106]
    assert recomputed("jepchumba-2023", "Least squares") == approx(fits, rel=1e-6, abs=5e-7)
    lowest = recomputed("jepchumba-2023", "Paths of the published", quantity="rmse, p5")
    assert min(lowest) > 2 * 1.325


def test_polanitzer(recomputed):
    *parameters, likelihood = recomputed("polanitzer-2023", "Euler")
    assert parameters == approx([-0.1371477, -0.0017914, 0.0018665], abs=5e-8)
    assert likelihood == approx(170.266109, abs=1e-6)
    yearly, monthly = recomputed("polanitzer-2023", "The rate", quantity="exact mean")
    assert yearly == approx(4.32405, abs=5e-6)
    assert monthly == approx(18.19, abs=5e-3)
    mean, error, lower, upper = recomputed("polanitzer-2023", "The rate")[:4]
    assert error == approx(0.0009, abs=5e-5)
    assert mean == approx(yearly, abs=3 * error)
    assert [lower, upper] == approx([4.323, 4.327], abs=0.003)
