from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

import vasicek
from tests.synthetic import reverting
from vasicek import CIR, Vasicek
from vasicek.models import MODELS, ShortRateModel


def scipy_law(model, rate, years):
    a, b, sigma = model.a, model.b, model.sigma
    phi = np.exp(-a * years)
    if isinstance(model, Vasicek):
        return stats.norm(b + (rate - b) * phi, sigma * np.sqrt((1 - phi**2) / (2 * a)))
    c = 2 * a / (sigma**2 * (1 - phi))
    return stats.ncx2(4 * a * b / sigma**2, 2 * c * rate * phi, scale=1 / (2 * c))


@pytest.mark.parametrize("kind", [Vasicek, CIR])
@given(
    a=st.floats(0.01, 5),
    b=st.floats(0.5, 10),
    sigma=st.floats(0.1, 2),
    rate=st.floats(0.05, 15),
    years=st.sampled_from([1 / 252, 1 / 12, 1, 10]),
    probability=st.floats(0.02, 0.98),
)
def test_the_transition_law_agrees_with_scipy(kind, a, b, sigma, rate, years, probability):
    model = kind(a, b, sigma)
    law = scipy_law(model, rate, years)
    later = law.ppf(probability)
    assert model.mean(rate, years) == pytest.approx(law.mean())
    assert model.variance(rate, years) == pytest.approx(law.var())
    assert model.quantile(probability, rate, years) == pytest.approx(later, rel=1e-6, abs=1e-9)
    assume(np.isfinite(law.logpdf(later)))  # SciPy underflows in places.
    assert model.log_density(rate, later, years) == pytest.approx(law.logpdf(later), abs=1e-7)


@pytest.mark.parametrize("model", [Vasicek(0.5, 3, 1), CIR(0.5, 3, 1), CIR(0.2, 0.5, 1.5)])
def test_exact_paths_have_the_exact_law(model):
    paths = model.sample_paths(2.0, 0.1, 20_000, 10, np.random.default_rng(1))
    assert stats.kstest(paths[:, -1], scipy_law(model, 2.0, 1).cdf).pvalue > 0.01


def test_cir_density_is_finite_where_the_plain_formula_underflows():
    assert np.isfinite(CIR(0.1, 5, 0.01).log_density(15.0, 16.0, 1 / 252))
    assert np.isfinite(CIR(5, 10, 0.3).log_density(1e-9, 1e-8, 1 / 252))


def test_moments_are_continuous_through_no_reversion():
    assert Vasicek(0.0, 3, 2).variance(1.0, 4) == 16
    assert CIR(0.0, 3, 2).variance(1.5, 4) == 24
    assert CIR(1e-12, 3, 2).variance(1.5, 4) == pytest.approx(24)


def test_a_new_model_needs_only_its_mathematics_and_a_registry_line(monkeypatch):
    @dataclass(frozen=True)
    class Twin(ShortRateModel):
        name, gamma = "twin", 0.0
        variance, quantile, sample = Vasicek.variance, Vasicek.quantile, Vasicek.sample
        log_density, affine_coefficients = Vasicek.log_density, Vasicek.affine_coefficients

    monkeypatch.setitem(MODELS, "twin", Twin)
    rates = reverting()
    twin, original = (
        vasicek.rank(rates, vasicek.Selection(models=(m,))).best for m in ("twin", "vasicek")
    )
    for name in ("a", "b", "sigma", "log_likelihood"):
        assert getattr(twin, name) == pytest.approx(getattr(original, name), rel=1e-4)
