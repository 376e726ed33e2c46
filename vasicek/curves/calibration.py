"""Fit one set of risk-neutral parameters to many days of yields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vasicek.curves.bonds import (
    discount_factor,
    forward_rate,
    implied_short_rate,
    par_rate,
    zero_yield,
)
from vasicek.curves.conventions import kind_in_words
from vasicek.curves.interpolation import compare_interpolation
from vasicek.curves.quotes import (
    errors_by_maturity,
    fitted_against_observed,
    overall_rmse,
    select_quotes,
)
from vasicek.curves.search import (
    ShortRateRule,
    find_unidentified,
    minimise_yield_error,
    short_rates,
)
from vasicek.errors import SettingError
from vasicek.models import ModelChoice, ShortRateModel, model_class, model_name
from vasicek.models.abilities import lacks_bond_price
from vasicek.models.estimates import FAMILY_PARAMETERS
from vasicek.numerics.arrays import Floats
from vasicek.results.display import Result, Summary, period
from vasicek.sources.terms import YieldKind

USUAL_MATURITIES = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50)
_NOT_IDENTIFIED = "The curve does not identify"


@dataclass(frozen=True, eq=False, repr=False)
class CurveFit(Result):
    """A model calibrated to the curve. Its parameters price bonds; they do not forecast rates.

    `unidentified` maps each parameter that the data do not pin down to the reason. `short_rates`
    has a row per day, `fitted` a row per day and maturity, and `errors` a row per maturity.
    An error is the model's yield less the observed one, in percentage points. Its
    charts are "curve" and "error".
    """

    model: str
    a: float
    b: float
    sigma: float
    rmse: float
    unidentified: Mapping[str, str]
    short_series: str
    short_maturity: float
    short_rates: pd.DataFrame
    fitted: pd.DataFrame
    errors: pd.DataFrame
    warnings: tuple[str, ...]
    kind: type[ShortRateModel] | None = None
    yield_kind: YieldKind = "par"

    @property
    def process(self) -> ShortRateModel:
        """The model with the fitted parameters. Any further ones are at their defaults."""
        return (self.kind or _curve_model(self.model))(a=self.a, b=self.b, sigma=self.sigma)

    @property
    def n_days(self) -> int:
        return len(self.short_rates)

    @property
    def latest_short_rate(self) -> float:
        return float(self.short_rates["short_rate"].iloc[-1])

    def summary(self) -> dict[str, Any]:
        """The fit as one flat record."""
        return {
            "model": self.model,
            "first_date": self.short_rates["date"].iloc[0],
            "last_date": self.short_rates["date"].iloc[-1],
            "n_days": self.n_days,
            "n_quotes": len(self.fitted),
            "a": self.a,
            "b": self.b,
            "sigma": self.sigma,
            "rmse": self.rmse,
            **{f"{name}_identified": name not in self.unidentified for name in FAMILY_PARAMETERS},
            "short_series": self.short_series,
            "short_rate": self.latest_short_rate,
            "kind": self.yield_kind,
        }

    def latest_curve(self, maturities: ArrayLike | None = None) -> pd.DataFrame:
        """The last day's discount factors and zero, instantaneous forward and par rates.

        By default: at the fitted maturities, and at the usual ones up to the longest of them.
        """
        if maturities is None:
            fitted = self.errors["maturity"].to_numpy()
            maturities = np.union1d(fitted, [t for t in USUAL_MATURITIES if t < fitted.max()])
        years = np.atleast_1d(np.asarray(maturities, dtype=float))
        process, rate = self.process, self.latest_short_rate
        latest = self.fitted[self.fitted["date"] == self.fitted["date"].iloc[-1]]
        return pd.DataFrame(
            {
                "date": latest["date"].iloc[0],
                "maturity": years,
                "discount_factor": discount_factor(process, rate, years),
                "zero_rate": zero_yield(process, rate, years),
                "forward_rate": forward_rate(process, rate, years),
                "par_rate": par_rate(process, rate, years),
                "observed": latest.set_index("maturity")["observed"].reindex(years).to_numpy(),
            }
        )

    def compare_interpolation(
        self, at: float, *, degrees: Sequence[int] | None = None
    ) -> pd.DataFrame:
        """Interpolate the last day's zero curve from the quoted maturities, by every method.

        The least-squares degrees default to 4 and 6, or the highest that the points allow.
        """
        years = np.append(self.short_maturity, self.errors["maturity"])
        if degrees is None:
            degrees = [min(degree, len(years) - 1) for degree in (4, 6)]

        def exact(maturity: Floats) -> Floats:
            return zero_yield(self.process, self.latest_short_rate, maturity)

        return compare_interpolation(years, exact(years), exact, at, degrees=degrees)

    def _overview(self) -> Summary:
        span = period(*self.short_rates["date"].iloc[[0, -1]])
        values = self.process.parameters
        table = pd.DataFrame({"parameter": list(values), "estimate": list(values.values())})
        miss = f"miss by an RMSE of {self.rmse:.3f} percentage points"
        return Summary(
            f"Risk-neutral {self.model} on {self.n_days:,} days of yields, {span}",
            table.assign(identified=[name not in self.unidentified for name in values]),
            (
                f"{kind_in_words(self.yield_kind).capitalize()} rates {miss}.",
                *self.warnings,
            ),
            {"estimate": ".4f"},
        )


def calibrate_curve(
    yields: pd.DataFrame,
    model: ModelChoice = "vasicek",
    *,
    maturities: Mapping[str, float] | None = None,
    short_maturity: float = 0.25,
    min_maturity: float = 0.5,
    short_rate_rule: ShortRateRule = implied_short_rate,
    kind: YieldKind | None = None,
) -> CurveFit:
    """Minimise the RMSE of the model's yields over a date-indexed frame of percent yields.

    Each day's short rate is backed out of the yield nearest `short_maturity`, and the longer
    maturities are fitted. Blanks are skipped, and so are columns of unknown maturity. FRED's daily
    yields have no 3-month one before September 1981, so for those give `short_maturity=1`.

    Args:
        yields: Yields in percent, indexed by date, with a column for each maturity.
        model: "vasicek" or "cir", or the class of a model that has a bond price.
        maturities: The years to maturity of any column whose name does not state them.
        short_maturity: The years of the yield that gives the short rate.
        min_maturity: The years of the shortest yield to fit.
        short_rate_rule: From the model, the short yields and their maturity, to short rates.
        kind: How the yields are quoted, as in `market_curve`.

    Example:
        >>> round(vasicek.calibrate_curve(yields.loc["2015-03-30":], "cir").rmse, 3)
        0.235
    """
    family, model = _curve_model(model), model_name(model)
    quotes = select_quotes(yields, maturities, short_maturity, min_maturity, kind)
    optimum = minimise_yield_error(family, quotes, short_rate_rule)
    process, short = optimum.process, quotes.short_zero.to_numpy()
    rates = short_rates(process, short_rate_rule, short, quotes.short_maturity)
    fitted = fitted_against_observed(
        quotes.yields, quotes.maturities, quotes.model_yields(process, rates)
    )
    rmse = overall_rmse(fitted)
    unidentified = find_unidentified(optimum, rmse)
    held = [name for name in family.parameter_names() if name not in FAMILY_PARAMETERS]
    unidentified |= dict.fromkeys(held, "it is held at its default")

    warnings = list(quotes.warnings)
    if floored := int((rates > short_rate_rule(process, short, quotes.short_maturity)).sum()):
        warnings.append(
            f"{model} cannot take the negative short rate that {quotes.short.name} implies on "
            f"{floored:,} of {len(rates):,} days, and uses zero there."
        )
    if not optimum.converged:
        warnings.append(f"The search for {model}'s parameters ran out of steps before it settled.")
    if loose := [f"{name} ({reason})" for name, reason in unidentified.items()]:
        warnings.append(f"{_NOT_IDENTIFIED} {model}'s {_either(loose)}.")
    return CurveFit(
        model=model,
        a=float(process.a),
        b=float(process.b),
        sigma=float(process.sigma),
        rmse=rmse,
        unidentified=unidentified,
        short_series=str(quotes.short.name),
        short_maturity=quotes.short_maturity,
        short_rates=pd.DataFrame(
            {
                "date": quotes.short.index,
                "short_yield": quotes.short.to_numpy(),
                "short_rate": rates,
            }
        ),
        fitted=fitted,
        errors=errors_by_maturity(fitted),
        warnings=tuple(warnings),
        kind=family,
        yield_kind=quotes.kind,
    )


def _curve_model(choice: ModelChoice) -> type[ShortRateModel]:
    kind = model_class(choice)
    if not kind.has_bond_price():
        raise lacks_bond_price(kind)
    if not issubclass(kind, ShortRateModel):
        raise SettingError(
            f"The curve's search is over a, b and sigma, so {kind.__name__} must be a "
            "ShortRateModel. The bond functions take it as it is."
        )
    return kind


def describe_unidentified(fits: pd.DataFrame) -> str | None:
    """One sentence for any number of rows of `CurveFit.summary`, or None if all is identified."""
    loose = {
        fit["model"]: [name for name in FAMILY_PARAMETERS if not fit[f"{name}_identified"]]
        for fit in fits.to_dict("records")
    }
    named = [f"{model}'s {_either(names)}" for model, names in loose.items() if names]
    if not named:
        return None
    return f"{_NOT_IDENTIFIED} {', nor '.join(named)}, so do not interpret those numbers."


def other_notes(notes: pd.Series) -> list[str]:
    """The distinct lines of fits' joined `warnings`, less what `describe_unidentified` says."""
    lines = (line for text in notes.dropna() for line in text.splitlines())
    return [line for line in dict.fromkeys(lines) if not line.startswith(_NOT_IDENTIFIED)]


def _either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
