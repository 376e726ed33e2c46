"""Real-world scenarios up to a year, in which each quoted maturity follows its own forecast."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from vasicek.curves.conventions import kind_in_words
from vasicek.curves.market.building import curves_through
from vasicek.errors import SettingError
from vasicek.forecasters import PROBABILITIES
from vasicek.numerics.arrays import Floats
from vasicek.options import option
from vasicek.results.display import Summary, period
from vasicek.risk.scenarios.scenario_set import Block, Design, ScenarioSet
from vasicek.risk.scenarios.shuffle import Shuffle, zero_rates_of
from vasicek.series.maturities import maturity_in_words

_MOST_RATES = 50_000_000
_BASIS_POINTS = 100
# In points.
_ROUNDING, _FAR_BEYOND = 1e-6, 0.25


@dataclass(frozen=True, eq=False, repr=False)
class ForecastScenarios(ScenarioSet):
    """Ranks span all the scenarios, so this set is held whole, at today's quoted maturities."""

    generator: ClassVar[str] = "forecast"
    purpose: ClassVar[str] = "They are real-world scenarios, for risk up to a year."

    _shuffle: Shuffle
    _zeros: Floats
    _unmatched: int

    @classmethod
    def of(cls, design: Design) -> Self:
        history, today = design.history, design.history.today
        shape = design.paths, len(design.times), len(today.maturities)
        if np.prod(shape, dtype=float) > _MOST_RATES:
            raise SettingError(
                f"The forecast generator holds all its rates at once, up to {_MOST_RATES:,}. Give "
                f"fewer {option('paths')} or {option('steps_a_year')}."
            )
        history.check_step(design.times[1])
        horizons = np.rint(design.times[1:] * history.frequency.per_year).astype(int)
        shuffle = Shuffle.of(history, np.array([len(history.dates) - 1]), horizons)
        quotes = shuffle.quotes(0, design.paths, design.seed)
        zeros, unmatched = np.empty(shape), 0
        zeros[:, 0] = today.zero(today.maturities)
        for step in range(len(horizons)):
            zeros[:, step + 1], missed = zero_rates_of(today, quotes[:, step])
            unmatched += missed
        return cls(**vars(design), _shuffle=shuffle, _zeros=zeros, _unmatched=unmatched)

    @property
    def assumptions(self) -> tuple[str, ...]:
        method = (
            "Each quoted yield has the distribution of its combined forecast. Which yields rise "
            "and fall together comes from past moves of the curve, with more weight on recent "
            "ones. Kinks between maturities are then cut to history's size, which moves those "
            "distributions a little."
        )
        return (method,)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*super().warnings, *self._shuffle.warnings, *describe_unmatched(self._unmatched))

    def _block(self, number: int, maturities: Floats) -> Block:
        zeros = self._zeros[number * self._block_size :][: self._block_size]
        curves = curves_through(self.history.today, zeros.reshape(-1, zeros.shape[-1]))
        shape = (*zeros.shape[:2], -1)
        block = {"zero_rate": curves.zero(maturities).reshape(shape)}
        if (kind := self.history.kind) != "zero":
            block[f"{kind}_rate"] = curves.quote(maturities, kind).reshape(shape)
        return block

    def _validate(self) -> dict[str, Summary]:
        column, maturities = f"{self.history.kind}_rate", self.history.today.maturities
        quotes = np.concatenate([block[column] for block in self.blocks(maturities)])
        return {
            "distributions": self._distributions(quotes),
            "shapes": self._shapes(quotes),
            "last_shapes": self._last_shapes(quotes),
        }

    def _distributions(self, quotes: Floats) -> Summary:
        published = self._shuffle.quantiles[0][:, self.history.is_quoted(-1)]
        found = np.moveaxis(
            np.quantile(quotes[:, 1:], PROBABILITIES, axis=0, method="hazen"), 0, -1
        )
        table = pd.DataFrame({"maturity": self.history.today.maturities, "today": quotes[0, 0]})
        for level in (5, 50, 95):
            at = np.searchsorted(PROBABILITIES, level / 100)
            table[f"forecast_p{level}"] = published[-1, :, at]
            table[f"scenario_p{level}"] = found[-1, :, at]
        gaps = _BASIS_POINTS * np.abs(found - published)
        table["mean_gap_bp"], table["largest_gap_bp"] = gaps[-1].mean(axis=1), gaps.max(axis=(0, 2))
        note = (
            f"The {kind_in_words(self.history.kind)} yields at the last step, read back from the "
            f"scenarios' zero curves. Cutting kinks opens gaps to the {len(PROBABILITIES)} "
            "published percentiles, given in basis points: their mean at the last step, which is "
            f"{gaps[-1].mean():.1f} over all maturities, and the largest at any step."
        )
        formats = dict.fromkeys(table, "z.2f") | {"maturity": ".3g"}
        formats |= dict.fromkeys(("mean_gap_bp", "largest_gap_bp"), ".1f")
        return Summary("The scenarios against the published forecast", table, (note,), formats)

    def _shapes(self, quotes: Floats) -> Summary:
        rows = self._shuffle.past_moves(0)
        past = self._shuffle.moves[rows][:, self.history.is_quoted(-1)]
        maturities, long = self.history.today.maturities, self.history.short_and_long()[1]
        # Mirrored as the scenarios' templates are, so that both are measured about zero.
        past, weights = np.vstack([past, -past]), np.tile(self._shuffle.weights(rows, 0), 2)
        moves = {"history": (past, weights), "scenario": (quotes[:, 1] - quotes[:, 0], None)}
        table = pd.DataFrame({"maturity": maturities})
        for source, (values, weight) in moves.items():
            covariance = np.cov(values.T, aweights=weight)
            deviation, at = np.sqrt(np.diag(covariance)), np.searchsorted(maturities, long)
            with np.errstate(invalid="ignore", divide="ignore"):
                table[f"{source}_correlation"] = covariance[at] / deviation / deviation[at]
            table[f"{source}_move_bp"] = _BASIS_POINTS * deviation
            bends = np.diff(np.eye(len(maturities)), 2, prepend=np.nan, append=np.nan) / 2
            variances = np.einsum("ik,ij,jk->k", bends, covariance, bends)
            table[f"{source}_bend_bp"] = _BASIS_POINTS * np.sqrt(np.abs(variances))
        order = [f"{s}_{n}" for n in ("correlation", "move_bp", "bend_bp") for s in moves]
        note = (
            f"Over the first step. The correlation is with the {maturity_in_words(long)} yield. A "
            "move is a standard deviation in basis points, and a bend is the same for a yield "
            "less the average of its two neighbours. History is weighted towards recent years. The "
            "size of a move is the forecast's, so it need not match history's."
        )
        formats = dict.fromkeys(order, ".1f") | dict.fromkeys(order[:2], "z.2f")
        return Summary(
            "How the curve moves, beside history",
            table[["maturity", *order]],
            (note,),
            formats | {"maturity": ".3g"},
        )

    def _last_shapes(self, quotes: Floats) -> Summary:
        quoted = self.history.quotes.loc[:, self.history.is_quoted(-1)]
        past, gaps = np.diff(quoted.to_numpy()), np.diff(quotes[:, -1])
        low, high = np.nanmin(past, axis=0), np.nanmax(past, axis=0)
        excess = np.maximum(gaps - high, low - gaps)
        is_beyond, is_far_beyond = excess > _ROUNDING, excess > _FAR_BEYOND
        maturities = self.history.today.maturities
        table = pd.DataFrame(
            {
                "shorter": maturities[:-1],
                "longer": maturities[1:],
                "today": past[-1],
                "record_low": low,
                "record_high": high,
                "scenario_p5": np.percentile(gaps, 5, axis=0),
                "scenario_p95": np.percentile(gaps, 95, axis=0),
                "beyond": is_beyond.mean(axis=0),
                "far_beyond": is_far_beyond.mean(axis=0),
            }
        )
        note = (
            "Each gap is the longer yield less the shorter, in points. Its records are those of "
            f"{period(*self.history.dates[[0, -1]])}. Some gap is beyond its record in "
            f"{is_beyond.any(axis=1).mean():.1%} of scenarios, and far beyond, by over "
            f"{_FAR_BEYOND} points, in {is_far_beyond.any(axis=1).mean():.1%}. The records of a "
            "short history are easily broken."
        )
        formats = dict.fromkeys(table, "z.2f") | dict.fromkeys(("shorter", "longer"), ".3g")
        formats |= dict.fromkeys(("beyond", "far_beyond"), ".1%")
        return Summary("Gaps between neighbouring yields at the last step", table, (note,), formats)


def describe_unmatched(count: int) -> tuple[str, ...]:
    note = (
        f"In {count:,} extreme cases, no sensible curve matches the par yields. There each "
        "zero rate moves as much as its par yield, so the far tails differ from the forecast's."
    )
    return (note,) if count else ()
