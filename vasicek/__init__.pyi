from .curves import CurveFit, calibrate_curve
from .curves.bonds import (
    bond_option,
    discount_factor,
    forward_rate,
    implied_short_rate,
    par_rate,
    zero_yield,
)
from .curves.hull_white import HullWhite, HullWhitePaths
from .curves.interpolation import compare_interpolation, interpolate
from .curves.market import MarketCurve, MarketCurves, market_curve
from .curves.three_factor import ThreeFactorFit, ThreeFactorModel, fit_three_factor
from .errors import DataError, MissingAbilityError, SettingError, SourceError, VasicekError
from .estimation.bootstrapping import Bootstrap, bootstrap
from .estimation.diagnostics import diagnose
from .estimation.fitting import Fit, fit, fit_windows
from .forecasters import Forecaster, History, Prediction
from .forecasting import Forecast, forecast
from .forecasting.backtesting import Backtest, backtest
from .models import CIR, CKLS, Diffusion, ShortRateModel, Vasicek
from .models.simulation import Simulation, simulate
from .results.panel import Panel
from .risk import (
    Book,
    BookRisk,
    InterestBacktest,
    InterestForecast,
    VarBacktest,
    backtest_interest,
    backtest_var,
    forecast_interest,
    measure_risk,
    read_book,
)
from .risk.scenarios import ScenarioSet, scenarios
from .selection.comparison import Comparison, compare_models
from .selection.ranking import Ranking, rank
from .selection.windows import Selection
from .series import RateSeries, prepare
from .series.resampling import resample
from .sources import load_sample, read_fred, read_market, read_policy_rate, read_rates
from .studies import STUDIES, StudyResult, run_study

__version__: str

__all__ = [
    "CIR",
    "CKLS",
    "STUDIES",
    "Backtest",
    "Book",
    "BookRisk",
    "Bootstrap",
    "Comparison",
    "CurveFit",
    "DataError",
    "Diffusion",
    "Fit",
    "Forecast",
    "Forecaster",
    "History",
    "HullWhite",
    "HullWhitePaths",
    "InterestBacktest",
    "InterestForecast",
    "MarketCurve",
    "MarketCurves",
    "MissingAbilityError",
    "Panel",
    "Prediction",
    "Ranking",
    "RateSeries",
    "ScenarioSet",
    "Selection",
    "SettingError",
    "ShortRateModel",
    "Simulation",
    "SourceError",
    "StudyResult",
    "ThreeFactorFit",
    "ThreeFactorModel",
    "VarBacktest",
    "Vasicek",
    "VasicekError",
    "backtest",
    "backtest_interest",
    "backtest_var",
    "bond_option",
    "bootstrap",
    "calibrate_curve",
    "compare_interpolation",
    "compare_models",
    "diagnose",
    "discount_factor",
    "fit",
    "fit_three_factor",
    "fit_windows",
    "forecast",
    "forecast_interest",
    "forward_rate",
    "implied_short_rate",
    "interpolate",
    "load_sample",
    "market_curve",
    "measure_risk",
    "par_rate",
    "prepare",
    "rank",
    "read_book",
    "read_fred",
    "read_market",
    "read_policy_rate",
    "read_rates",
    "resample",
    "run_study",
    "scenarios",
    "simulate",
    "zero_yield",
]
