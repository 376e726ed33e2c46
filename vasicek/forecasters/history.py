"""What a forecaster is given: the series, the yield curve on its dates, and the selection."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from vasicek.forecasters.aligned_yields import AlignedYields, align_curve
from vasicek.forecasters.learning.pooled_prior import PooledPrior, published_prior
from vasicek.selection.windows import Selection
from vasicek.series import Rates, RateSeries, prepare

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class History:
    """Everything known up to the last date of `series`."""

    series: RateSeries
    curve: AlignedYields
    selection: Selection
    prior: PooledPrior = field(default_factory=published_prior, repr=False)
    _shared: dict[Callable[..., Any], tuple[Hashable, Any]] = field(
        default_factory=dict, init=False, repr=False
    )

    @classmethod
    def of(
        cls,
        rates: Rates,
        curve: pd.DataFrame | None = None,
        *,
        selection: Selection | None = None,
        maturities: Mapping[str, float] | None = None,
    ) -> "History":
        series = prepare(rates)
        return cls(series, align_curve(series, curve, maturities or {}), Selection.of(selection))

    def __len__(self) -> int:
        return len(self.series)

    @property
    def rates(self) -> pd.Series:
        return self.series.to_pandas()

    @property
    def yields(self) -> pd.DataFrame:
        """The curve on the dates of `rates`, shortest maturity first."""
        yields = pd.DataFrame(self.curve.yields, self.series.dates, list(self.curve.names))
        if self.curve.kinds:
            yields.attrs["kinds"] = self.curve.kinds
        return yields

    @property
    def is_curve_point(self) -> bool:
        """Whether the series has a maturity that no other yield has."""
        return bool(self.curve.own_years) and self.curve.own_years not in self.curve.years

    def whole_curve(self) -> tuple[pd.DataFrame, dict[str, float]]:
        """`yields` with the series among them, if it is a point, and the maturity of each."""
        yields, years = self.yields, dict(zip(self.curve.names, self.curve.years, strict=True))
        if self.is_curve_point:
            yields[self.series.name] = self.series.values
            years[self.series.name] = self.curve.own_years
        return yields, years

    def head(self, count: int) -> "History":
        """What was known at position `count - 1`, copied so that no view leads to later rates."""
        series = self.series.head(count)
        series = replace(series, values=series.values.copy())
        return History(series, self.curve.head(count), self.selection, self.prior)

    def begins_with(self, earlier: "History") -> bool:
        """Whether `earlier` is just what was known on one of these dates."""
        ours, theirs = self.series.head(len(earlier)), earlier.series
        curve, other = self.curve, earlier.curve
        return (
            (ours.name, ours.frequency, ours.dt) == (theirs.name, theirs.frequency, theirs.dt)
            and (curve.names, curve.own_years) == (other.names, other.own_years)
            and (self.selection, self.prior) == (earlier.selection, earlier.prior)
            and ours.dates.equals(theirs.dates)
            and np.array_equal(ours.values, theirs.values)
            and np.array_equal(curve.years, other.years)
            and np.array_equal(curve.yields[: len(earlier)], other.yields, equal_nan=True)
        )

    def shared(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, done once for all the forecasters that ask.

        Only each function's latest result is kept, which bounds the memory.
        """
        if compute not in self._shared or self._shared[compute][0] != arguments:
            self._shared[compute] = arguments, compute(self, *arguments)
        return self._shared[compute][1]
