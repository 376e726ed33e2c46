"""Models that a user might write: with more, fewer or other parameters, and fewer abilities."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, stats

import vasicek
from tests.synthetic import dated, reverting
from vasicek import CIR, CKLS, MissingAbilityError, Vasicek
from vasicek.models import MODELS


@dataclass(frozen=True)
class Merton(vasicek.Diffusion):
    mu: float = 0.0
    sigma: float = 1.0

    def mean(self, rate, years):
        return rate + self.mu * years

    def local_variance(self, rate):
        return self.sigma**2


@dataclass(frozen=True)
class Shifted(Vasicek):
    """Reverts to `b + shift`."""

    shift: float = 0.0
    label: str = "not a parameter"

    def mean(self, rate, years):
        return super().mean(rate - self.shift, years) + self.shift


@dataclass(frozen=True)
class Student(vasicek.ShortRateModel):
    freedom: float = 8.0
    name, gamma = "student", 0.0

    def log_density(self, rate, later, years):
        scale = self.sigma * np.sqrt(years)
        return stats.t.logpdf(later, self.freedom, self.mean(rate, years), scale)

    def sample(self, rate, years, rng):
        shock = rng.standard_t(self.freedom, np.shape(rate))
        return self.mean(rate, years) + self.sigma * np.sqrt(years) * shock


@pytest.mark.parametrize("antithetic", [True, False])
@pytest.mark.parametrize("scheme", ["exact", "euler"])
def test_simulation_follows_a_subclass_s_own_mean(scheme, antithetic):
    paths = vasicek.simulate(Shifted(0.5, 4, 1, 5), 2, scheme=scheme, antithetic=antithetic)
    assert paths.to_array()[:, -1].mean() == pytest.approx(9 - 7 * np.exp(-0.5), abs=0.03)


def test_simulation_and_the_bootstrap_follow_a_subclass_s_own_draws():
    class Lifted(Vasicek):
        def sample(self, rate, years, rng):
            return super().sample(rate, years, rng) + 5

    model = Lifted(0.5, 4, 1)
    ends = vasicek.simulate(model, 2, steps=1, dt=1).to_array()[:, 1]
    assert ends.mean() == pytest.approx(7.787, abs=0.001)
    drawn = model.sample_paths(2, 1, 5000, 1, np.random.default_rng(0))
    assert drawn[:, 1].mean() == pytest.approx(7.787, abs=0.05)


def test_antithetic_pairs_keep_a_skewed_law_and_an_honest_error():
    class Jumps(Vasicek):
        def sample(self, rate, years, rng):
            return rng.normal(rate, 0.1) + rng.exponential(1, len(rate))

    paths = vasicek.simulate(Jumps(1, 1, 1), 0, steps=1, paths=20_000, antithetic=True)
    assert stats.kstest(paths.to_array()[::2, 1], stats.exponnorm(10, 0, 0.1).cdf).pvalue > 0.01
    assert paths.summary().mc_error[0] == pytest.approx(1 / np.sqrt(20_000), rel=0.05)


def test_take_and_bond_prices_keep_every_parameter():
    model = Shifted(np.array([1.0, 2.0]), 4, 1, np.array([5.0, 6.0]), "kept")
    assert model.take(1) == Shifted(2, 4, 1, 6, "kept")
    assert list(model.parameters) == ["a", "b", "sigma", "shift"]

    @dataclass(frozen=True)
    class Spread(Vasicek):
        spread: float = 0.0

        def affine_coefficients(self, maturity):
            log_a, duration = super().affine_coefficients(maturity)
            return log_a - self.spread / 100 * maturity, duration

    plain = vasicek.zero_yield(Vasicek(0.5, 4, 1), 2, 10)
    assert vasicek.zero_yield(Spread(0.5, 4, 1, 0.3), 2, 10) == pytest.approx(plain + 0.3)


@pytest.mark.parametrize("estimator", ["mle", "mle_corrected", "ols", "euler"])
def test_two_parameters_of_other_names(estimator):
    rates = dated(np.cumsum(np.random.default_rng(0).normal(0.01, 0.05, 800)))
    fit, changes = vasicek.fit(rates, Merton, estimator), np.diff(rates)
    assert fit.model == "merton" and fit.valid and np.isnan(fit.a)
    expected = {"mu": changes.mean() * 252, "sigma": changes.std() * np.sqrt(252)}
    assert fit.params.to_dict() == pytest.approx(expected, rel=1e-5)
    assert fit.se_mu == pytest.approx(252 * changes.std() / np.sqrt(799), rel=1e-3)
    peak = stats.norm.logpdf(changes, changes.mean(), changes.std()).sum()
    assert fit.aic == pytest.approx(4 - 2 * peak)
    assert fit.r_squared == pytest.approx(1 - changes.var() / rates[1:].var(ddof=0))


def test_a_fourth_parameter_is_estimated_and_counted():
    truth, rng = Student(3, 4, 0.8, 4), np.random.default_rng(0)
    rates = dated(truth.sample_paths(4, 1 / 252, 1, 1500, rng)[0])
    before, after = rates.to_numpy()[:-1], rates.to_numpy()[1:]
    peer = optimize.minimize(
        lambda p: -Student(*p).log_density(before, after, 1 / 252).sum(),
        [3, 4, 0.8, 4],
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10},
    )
    fit = vasicek.fit(rates, Student)
    assert fit.params.tolist() == pytest.approx(peer.x, rel=1e-3)
    assert fit.aic == pytest.approx(8 + 2 * peer.fun)
    assert fit.process == Student(*fit.params)


@pytest.mark.parametrize("model", [Merton, Student])
@pytest.mark.thorough
def test_an_unregistered_model_goes_through_the_whole_library(model):
    rates, registered = reverting(500), dict(MODELS)
    found = vasicek.forecast(rates, models=model, steps=5, bootstrap_paths=30)
    assert set(model.parameter_names()) < set(found.bootstrap.draws)
    rows = found.table.query("forecaster == 'best_window'")
    assert len(rows) == 5 and (rows.lower_90 < rows["mean"]).all()
    ranking = vasicek.rank(rates, models=[model, "cir"])
    assert set(ranking.table.model) == {model.name, "cir"} and ranking.plot("parameters").data
    scores = vasicek.backtest(rates, models=model, every=100, horizons=5).scores
    assert scores.query("forecaster == 'best_window'").crps.notna().all()
    assert len(vasicek.compare_models(rates, models=model, paths=10).paths) == 5
    assert registered == MODELS


def test_a_subclass_is_not_mistaken_for_the_model_whose_name_it_inherits():
    fits = vasicek.fit(reverting(), [Vasicek, Shifted])
    assert fits.table.model.tolist() == ["vasicek", "shifted"]
    plain, shifted = fits.values()
    assert shifted.b + shifted.shift == pytest.approx(plain.b, rel=1e-4)
    assert shifted.aic == pytest.approx(plain.aic + 2)


@pytest.mark.parametrize(
    ("ask", "lacking"),
    [
        (lambda m: m.quantile(0.5, 3, 1), "transition law"),
        (lambda m: m.variance(3, 1), "transition law"),
        (lambda m: m.log_density(3, 3, 1), "transition law"),
        (lambda m: m.sample_paths(3, 1, 2, 2, np.random.default_rng(0)), "transition law"),
        (lambda m: vasicek.simulate(m, 3, scheme="exact"), "transition law"),
        (lambda m: vasicek.par_rate(m, 3, 10), "bond price"),
        (lambda m: vasicek.calibrate_curve(vasicek.load_sample(), type(m)), "bond price"),
    ],
)
@pytest.mark.parametrize("model", [CKLS(0.5, 4, 0.3, 1), Merton()])
def test_a_missing_ability_is_named(model, ask, lacking):
    with pytest.raises(MissingAbilityError, match=f"(?i){model.name} has no .*{lacking}"):
        ask(model)


def test_a_bond_price_needs_no_transition_law():
    class PricesOnly(vasicek.ShortRateModel):
        gamma, affine_coefficients = 0.5, CIR.affine_coefficients

    yields = vasicek.load_sample().loc["2006-01":"2006-02"]
    ours, theirs = (vasicek.calibrate_curve(yields, model) for model in (PricesOnly, CIR))
    assert ours.latest_curve().equals(theirs.latest_curve())


def test_a_parameter_without_a_starting_value_is_named():
    @dataclass(frozen=True, kw_only=True)
    class Unstarted(Merton):
        kappa: float

    with pytest.raises(vasicek.SettingError, match="no starting value for kappa"):
        vasicek.fit(reverting(), Unstarted)


def test_a_subclass_with_other_dynamics_loses_the_formulas_that_assume_the_original():
    class Rising(CIR):
        def mean(self, rate, years):
            return super().mean(rate, years) + 10 * -np.expm1(-self.a * years)

    class Proportional(CIR):
        gamma = 1.0

    class Wilder(Vasicek):
        def local_variance(self, rate):
            return self.sigma**2 * (1 + rate**2)

    ends = vasicek.simulate(Rising(0.5, 4, 1), 2).to_array()[:, -1]
    assert ends.mean() == pytest.approx(14 - 12 * np.exp(-0.5), abs=0.03)
    for model in (Rising, Proportional, Wilder):
        assert not model(0.5, 4, 1).has_exact_law and not model.has_bond_price()
    rates = reverting()
    before, fit = rates.to_numpy()[:-1], vasicek.fit(rates, Wilder)
    errors = (np.diff(rates) - fit.a * (fit.b - before) / 252) / np.sqrt(1 + before**2)
    assert fit.sigma == pytest.approx(np.sqrt(252 * np.mean(errors**2)), rel=1e-4)
    assert Shifted(0.5, 4, 1).has_exact_law and not Shifted.has_bond_price()


def test_draws_that_disagree_with_the_mean_are_warned_of():
    class Jumping(Vasicek):
        def sample(self, rate, years, rng):
            return super().sample(rate, years, rng) + (rng.random(len(rate)) < 5 * years)

    with pytest.warns(UserWarning, match="do not centre on its mean"):
        vasicek.fit(reverting(), Jumping).forecast(bootstrap_paths=40)


@dataclass(frozen=True)
class Dothan(vasicek.Diffusion):
    vol: float = 1.0

    def mean(self, rate, years):
        return rate

    def local_variance(self, rate):
        return (self.vol * rate) ** 2


@dataclass(frozen=True)
class FreeExponent(vasicek.ShortRateModel):
    gamma: float = 0.5


class Displaced(CKLS):
    def local_variance(self, rate):
        return super().local_variance(rate + 1)


@pytest.mark.parametrize("model", [Dothan, FreeExponent, Displaced])
def test_other_shapes_of_model_forecast_print_and_plot(model, sample):
    fit = vasicek.fit(sample.DGS1.resample("MS").first(), model)
    assert fit.valid and (fit.params > 0).all() and "normality" in str(fit.summary())
    found = fit.forecast(6, bootstrap_paths=30)
    assert (found.table.lower_90 < found.table["mean"]).all()
    assert len(found.bootstrap.expected_rate_interval(1, 6)) == 6
    assert all(len(trace.x) == len(trace.y) for trace in fit.plot().data)


def test_a_volatility_of_any_name_comes_out_positive(sample):
    @dataclass(frozen=True)
    class OrnsteinUhlenbeck(vasicek.Diffusion):
        kappa: float = 0.5
        theta: float = 4.0
        vol: float = 1.0

        def mean(self, rate, years):
            return self.theta + (rate - self.theta) * np.exp(-self.kappa * years)

        def local_variance(self, rate):
            return self.vol**2

    rates = sample.DGS1["2012":"2013"]
    expected = vasicek.fit(rates, "vasicek", "euler").params.tolist()
    assert vasicek.fit(rates, OrnsteinUhlenbeck).params.tolist() == pytest.approx(
        expected, rel=1e-3
    )


def test_a_parameter_that_the_likelihood_ignores_is_named_and_spoils_no_other():
    @dataclass(frozen=True)
    class Priced(Vasicek):
        premium: float = 0.3

    fit, plain = vasicek.fit(reverting(), Priced), vasicek.fit(reverting())
    assert fit.premium == pytest.approx(0.3) and "does not depend on premium" in repr(fit)
    assert fit.std_err.tolist() == pytest.approx([*plain.std_err, np.nan], rel=1e-3, nan_ok=True)


@pytest.mark.parametrize(
    ("parent", "body", "remedy"),
    [
        (vasicek.ShortRateModel, {}, "Set its gamma"),
        (CKLS, {"gamma": 1.5}, "inherited parameter"),
        (Vasicek, {"local_drift": lambda self, rate: -rate}, "Write its mean"),
        (Merton, {"needs_positive_rates": lambda self: True}, "@classmethod"),
        (Merton, {"__annotations__": {"n": float}, "n": 1.0}, "Rename that parameter"),
        (vasicek.Diffusion, {"mean": Merton.mean, "local_variance": Merton.mean}, "no parameters"),
    ],
)
def test_a_slip_in_a_model_s_class_is_named(parent, body, remedy):
    model = dataclass(frozen=True)(type("Slip", (parent,), body))
    with pytest.raises(vasicek.SettingError, match=f"Slip cannot be fitted.*{remedy}"):
        vasicek.fit(reverting(), model)
