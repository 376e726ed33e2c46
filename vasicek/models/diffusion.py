"""The interface of every model: named parameters, and the dynamics of one rate."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from vasicek.models.abilities import BondOption, BondPrice, FastEstimator, TransitionLaw
from vasicek.models.definition import drop_outdated_methods, writers
from vasicek.models.euler import law_of
from vasicek.numerics.arrays import Bools, Floats, Ints, Numbers
from vasicek.series.batch import Batch

_INSTANT = 1e-6


class _ClassName:
    """The `name` of a model that states none."""

    def __get__(self, model: object, kind: type) -> str:
        return kind.__name__.lower()


@dataclass(frozen=True)
class Diffusion(TransitionLaw, BondPrice, BondOption, FastEstimator, ABC):
    """A one-factor model of a rate in percent, with time in years.

    A subclass is a frozen dataclass whose fields are its parameters, any number of them. They may
    be arrays, which broadcast. A field's default is where its estimation starts. Write `mean` and
    `local_variance`; the transition law, bond prices and options, and a fast estimator are
    optional.

    Example:
        >>> from dataclasses import dataclass
        >>> @dataclass(frozen=True)
        ... class Merton(vasicek.Diffusion):
        ...     mu: float = 0.0
        ...     sigma: float = 1.0
        ...     def mean(self, rate, years):
        ...         return rate + self.mu * years
        ...     def local_variance(self, rate):
        ...         return self.sigma**2
        >>> vasicek.fit(rates, Merton).params.round(2).to_dict()
        {'mu': -0.25, 'sigma': 0.72}
    """

    name: ClassVar[str] = _ClassName()  # type: ignore[assignment]
    # Outside `vars`, which holds the parameters alone.
    __slots__ = ("_fitted_dt",)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        drop_outdated_methods(cls)

    def __setstate__(self, state: Any) -> None:
        """Unpickling would otherwise assign to the slot, which a frozen class refuses."""
        for part in state if isinstance(state, tuple) else (state,):
            for name, value in (part or {}).items():
                object.__setattr__(self, name, value)

    @abstractmethod
    def mean(self, rate: Numbers, years: Numbers) -> Floats:
        """The expected rate `years` after it stood at `rate`."""

    @abstractmethod
    def local_variance(self, rate: Numbers) -> Numbers:
        """The variance of the rate's change per year, over an instant at this rate."""

    def local_drift(self, rate: Numbers) -> Numbers:
        """The expected change per year, over an instant at this rate."""
        return (self.mean(rate, _INSTANT) - rate) / _INSTANT

    def expected_path(self, rate: Numbers, years: Numbers) -> Floats:
        """`mean` in its full shape, even where it ignores the time or a parameter."""
        shape = np.broadcast(rate, years, *self.parameters.values()).shape
        return self.mean(rate, years) + np.zeros(shape)

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        return _parameter_names(cls)

    @property
    def parameters(self) -> dict[str, Numbers]:
        return {name: getattr(self, name) for name in self.parameter_names()}

    @classmethod
    def from_parameters(cls, values: Mapping[str, Any]) -> Self:
        """The model with its own parameters out of a mapping, a table or one of its rows."""
        own = {name: np.asarray(values[name], dtype=float) for name in cls.parameter_names()}
        return cls(**{name: value if value.ndim else float(value) for name, value in own.items()})

    def with_parameters(self, **changed: Numbers) -> Self:
        """The model with some parameters changed, and its `fitted_dt` kept."""
        copy = replace(self, **changed)
        object.__setattr__(copy, "_fitted_dt", self.fitted_dt)
        return copy

    def take(self, rows: Ints | Bools | int | tuple[object, ...]) -> Self:
        """The model at some positions of its parameter arrays."""
        parameters = self.parameters
        arrays = zip(parameters, np.broadcast_arrays(*parameters.values()), strict=True)
        return replace(self, **{name: array[rows] for name, array in arrays})  # type: ignore[index]

    def observed_every(self, dt: float) -> Self:
        """An equal model that remembers the step of the data that it was fitted to."""
        copy = replace(self)
        object.__setattr__(copy, "_fitted_dt", dt)
        return copy

    @property
    def fitted_dt(self) -> float | None:
        """On a fit's `process`, the years between its observations: `simulate`'s default step."""
        return getattr(self, "_fitted_dt", None)

    @classmethod
    def provides(cls, method: str) -> bool:
        """Whether the model writes this optional method, such as "quantile"."""
        owners = writers(cls, method)
        return vars(owners[0])[method] is not vars(owners[-1])[method]

    @classmethod
    def has_bond_price(cls) -> bool:
        return cls.provides("bond_coefficients")

    @property
    def has_exact_law(self) -> bool:
        """Whether exact transitions can be drawn with these parameters."""
        return self.provides("sample")

    @classmethod
    def needs_positive_rates(cls) -> bool:
        return False

    @classmethod
    def can_start_from(cls, rate: Numbers) -> Bools:
        """A law of positive rates has no transition from below zero, though its mean has."""
        return (np.asarray(rate) >= 0) | (not cls.needs_positive_rates())

    @property
    def half_life(self) -> Floats:
        """Years for the expected distance from the long-run level to halve; NaN if it does not."""
        return np.array(np.nan)

    @property
    def feller(self) -> Bools | None:
        """Whether the rate stays clear of zero, for a model in which that is a question."""
        return None

    def problems(self) -> dict[str, Bools]:
        """Each reason for which a fit with these parameters is invalid, and where it applies."""
        return {}

    @classmethod
    def starting_values(cls, batch: Batch) -> dict[str, Numbers]:
        """Where the search for each window's parameters starts."""
        return {f.name: f.default for f in fields(cls) if f.default is not MISSING}

    def log_likelihoods(self, batch: Batch) -> Floats:
        """The log-likelihood of each window, given one set of parameters for each."""
        return self.summed_log_densities(batch, np.arange(len(batch.transitions)))

    def summed_log_densities(self, batch: Batch, rows: Ints) -> Floats:
        return self.sum_by_window(lambda at, *step: law_of(at).log_density(*step), batch, rows)

    def sum_by_window(
        self, term: Callable[[Self, Floats, Floats, float], Floats], batch: Batch, rows: Ints
    ) -> Floats:
        """Sum `term(model, before, after, dt)` over each of `rows`, with its own parameters."""
        terms = (
            term(self.take(position), *batch.window(row), batch.dt)
            for position, row in enumerate(rows)
        )
        return np.array([values.sum() for values in terms])

    @classmethod
    def likelihood_ratios(cls, window: Batch) -> dict[str, tuple[str, float]]:
        """Tests that each fix one parameter: by name, the hypothesis in words and its statistic."""
        return {}


@cache
def _parameter_names(model: type[Diffusion]) -> tuple[str, ...]:
    """The fields, but for settings such as a label or a switch, which their defaults give away."""
    return tuple(
        f.name
        for f in fields(model)
        if f.init
        and f.default_factory is MISSING
        and (f.default is MISSING or (isinstance(f.default, Real) and type(f.default) is not bool))
    )
