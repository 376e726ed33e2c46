"""Guards on how a model's class is written."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from vasicek.errors import SettingError

F = TypeVar("F", bound=Callable[..., Any])

VOLATILITY = ("local_variance", "gamma")
DYNAMICS = ("mean", "local_drift", *VOLATILITY)
DENSITY = (*DYNAMICS, "variance", "log_density")
PRICING = (*DYNAMICS, "variance", "affine_coefficients", "bond_coefficients")
# A parameter is a column of a fit's row, beside these.
_TAKEN = {"series", "model", "estimator", "method", "n", "dt", "valid", "reason", "rank", "draw"}


def assumes(*names: str) -> Callable[[F], F]:
    """Mark a method whose formula is wrong for a subclass that overrides any of `names`."""

    def mark(method: F) -> F:
        vars(method)["assumes"] = names
        return method

    return mark


def writers(model: type, name: str) -> list[type]:
    """The classes that define `name`, starting with the one in force."""
    return [owner for owner in model.__mro__ if name in vars(owner)]


def drop_outdated_methods(model: type) -> None:
    """Put the general method back wherever an inherited one `assumes` what has since changed."""
    changed: set[str] = set()
    general = {}
    for owner in model.__mro__:
        for name, method in vars(owner).items():
            assumed = getattr(getattr(method, "__func__", method), "assumes", ())
            if name not in changed and changed.intersection(assumed):
                general[name] = vars(writers(model, name)[-1])[name]
        changed.update(vars(owner))
    for name, method in general.items():
        setattr(model, name, method)


def check_definition(model: Any) -> None:
    """Name the usual slips, which would otherwise surface deep inside an estimator."""
    names, problem = model.parameter_names(), None
    declared = inspect.get_annotations(model)
    if inspect.isabstract(model):
        problem = f"Write its {' and '.join(sorted(model.__abstractmethods__))}"
    elif not names:
        problem = "It has no parameters. Give it fields, and @dataclass(frozen=True)"
    elif taken := _TAKEN.intersection(names):
        problem = f"A fit has a column {min(taken)!r} of its own. Rename that parameter"
    elif hidden := [name for name in names if name in vars(model) and name not in declared]:
        problem = (
            f"{hidden[0]} is an inherited parameter, which a class attribute cannot fix. Inherit "
            "from a model in which it is a constant, such as ShortRateModel for gamma"
        )
    elif not inspect.ismethod(model.needs_positive_rates):
        problem = "Make its needs_positive_rates a @classmethod"
    elif hasattr(model, "has_family_parameters") and not hasattr(model, "gamma"):
        problem = "Set its gamma, the exponent of the rate in the volatility"
    if problem:
        raise SettingError(f"{model.__name__} cannot be fitted. {problem}.")
