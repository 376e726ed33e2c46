from .backtesting import Backtest, backtest
from .bonds import discount_factor, forward_rate, implied_short_rate, par_rate, zero_yield
from .bootstrapping import Bootstrap, bootstrap
from .comparison import Comparison, compare_models
from .curves import CurveFit, calibrate_curve
from .diagnostics import diagnose
from .errors import DataError, SettingError, SourceError, VasicekError
from .fitting import Fit, fit, fit_windows
from .forecasters import Forecaster, History, Prediction
from .forecasting import Forecast, forecast
from .interpolation import compare_interpolation, interpolate
from .models import CIR, ShortRateModel, Vasicek
from .ranking import Ranking, rank
from .series import RateSeries, prepare
from .simulation import Simulation, simulate
from .sources import load_sample, read_fred, read_rates
from .studies import STUDIES, StudyResult, run_study
from .windows import Selection

__all__ = [
    "CIR",
    "STUDIES",
    "Backtest",
    "Bootstrap",
    "Comparison",
    "CurveFit",
    "DataError",
    "Fit",
    "Forecast",
    "Forecaster",
    "History",
    "Prediction",
    "Ranking",
    "RateSeries",
    "Selection",
    "SettingError",
    "ShortRateModel",
    "Simulation",
    "SourceError",
    "StudyResult",
    "Vasicek",
    "VasicekError",
    "backtest",
    "bootstrap",
    "calibrate_curve",
    "compare_interpolation",
    "compare_models",
    "diagnose",
    "discount_factor",
    "fit",
    "fit_windows",
    "forecast",
    "forward_rate",
    "implied_short_rate",
    "interpolate",
    "load_sample",
    "par_rate",
    "prepare",
    "rank",
    "read_fred",
    "read_rates",
    "run_study",
    "simulate",
    "zero_yield",
]
