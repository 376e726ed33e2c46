"""Short-rate models. A new one is a file beside these and a line in `MODELS`."""

from vasicek.models.base import ShortRateModel
from vasicek.models.cir import CIR
from vasicek.models.vasicek import Vasicek

MODELS: dict[str, type[ShortRateModel]] = {
    "vasicek": Vasicek,
    "cir": CIR,
}

__all__ = ["CIR", "MODELS", "ShortRateModel", "Vasicek"]
