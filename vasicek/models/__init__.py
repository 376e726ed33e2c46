"""Short-rate models. A new one is a file beside these and a line in `MODELS`."""

from collections.abc import Iterable
from typing import TypeAlias, cast

from vasicek.errors import SettingError, look_up
from vasicek.models.base import ShortRateModel
from vasicek.models.cir import CIR
from vasicek.models.ckls import CKLS
from vasicek.models.diffusion import Diffusion
from vasicek.models.vasicek import Vasicek

MODELS: dict[str, type[Diffusion]] = {
    "vasicek": Vasicek,
    "cir": CIR,
    "ckls": CKLS,
}

ModelChoice: TypeAlias = str | type[Diffusion]

__all__ = ["CIR", "CKLS", "MODELS", "Diffusion", "ShortRateModel", "Vasicek"]


def model_name(choice: ModelChoice) -> str:
    """What a model is called in tables, given its name in any case or its class."""
    if isinstance(choice, str):
        return next((name for name in MODELS if name.lower() == choice.lower()), choice)
    kind = model_class(choice)
    registered = next((name for name in MODELS if MODELS[name] is kind), None)
    # A subclass that inherits a registered name must not pass for that model.
    own = kind.__name__.lower() if kind.name in MODELS else kind.name
    return registered or (f"{own}*" if own in MODELS else own)


def listed_models(choices: ModelChoice | Iterable[ModelChoice]) -> tuple[ModelChoice, ...]:
    """One or several models, each once: by name, or as a class if it is not registered."""
    several = isinstance(choices, Iterable) and not isinstance(choices, str)
    found: dict[str, ModelChoice] = {}
    for choice in cast(Iterable[ModelChoice], choices if several else [choices]):
        name = model_name(choice)
        listed = name if name in MODELS else choice
        if found.setdefault(name, listed) != listed:
            raise SettingError(f"Two models are named {name!r}. Give each class its own `name`.")
    if not found:
        raise SettingError(f"Give at least one model. Choose from: {', '.join(MODELS)}.")
    return tuple(found.values())


def model_class(choice: ModelChoice, among: Iterable[ModelChoice] = ()) -> type[Diffusion]:
    """A class stands for itself, and need not be registered. A name may be that of one `among`."""
    if isinstance(choice, str):
        classes = {model_name(other): other for other in among if not isinstance(other, str)}
        return look_up(MODELS | classes, model_name(choice), "model")
    if not (isinstance(choice, type) and issubclass(choice, Diffusion)):
        raise SettingError(
            f"A model to fit is one of {', '.join(map(repr, MODELS))}, or a class such as "
            f"vasicek.CIR, not {choice!r}."
        )
    return choice


def parameter_columns(names: Iterable[str], among: Iterable[ModelChoice] = ()) -> list[str]:
    """The parameters of all the models named, each once."""
    kinds = [model_class(name, among) for name in dict.fromkeys(names)]
    return list(dict.fromkeys(name for kind in kinds for name in kind.parameter_names()))
