"""The window selection of `rank`, repeated at many origins: every valid fit and its test error."""

from dataclasses import dataclass

import numpy as np

from vasicek.estimation.estimators import estimate
from vasicek.forecasters.history import History
from vasicek.models import Diffusion, model_class
from vasicek.numerics.arrays import Bools, Floats, Ints
from vasicek.selection.ranking import holdout_rmse
from vasicek.selection.windows import cut_windows, training_stops
from vasicek.series.batch import Batch


@dataclass(frozen=True, eq=False)
class Candidates:
    """One model's valid fits, one per origin and distinct window.

    `owner` is a position in the origins. `cut_by` marks the windows of each selection method.
    """

    owner: Ints
    process: Diffusion
    rmse: Floats
    cut_by: dict[str, Bools]


def candidates(history: History, origins: Ints, methods: tuple[str, ...]) -> list[Candidates]:
    """An entry for each model of the selection, shared among the forecasters that ask."""
    return history.shared(_fit_and_test, tuple(origins.tolist()), methods)


def _fit_and_test(
    history: History, positions: tuple[int, ...], methods: tuple[str, ...]
) -> list[Candidates]:
    series, selection, origins = history.series, history.selection, np.array(positions)
    lengths = selection.lengths(series)
    train_stops = training_stops(series, origins, lengths)
    cuts = [cut_windows(series, train_stops, method, lengths) for method in methods]
    owner, start, stop = np.concatenate(cuts, axis=1)
    if not len(owner):
        return []

    # Methods overlap, and a finished rolling window is the same at every later origin.
    size = len(series) + 1
    windows, window_of = np.unique(start * size + stop, return_inverse=True)
    pairs, pair_of = np.unique(owner * len(windows) + window_of, return_inverse=True)
    owner, window_of = np.divmod(pairs, len(windows))
    cut_by = np.zeros((len(methods), len(pairs)), dtype=bool)
    cut_by[np.repeat(np.arange(len(methods)), [len(cut[0]) for cut in cuts]), pair_of] = True

    batch = Batch.from_series(series.head(int(stop.max())), *np.divmod(windows, size))
    found = []
    for model in selection.models:
        fits = estimate(batch, model, selection.estimator, lengths.min_observations)
        valid = fits.valid[window_of]
        process = model_class(model).from_parameters(fits.values).take(window_of[valid])
        owners = owner[valid]
        rmse = holdout_rmse(process, series, train_stops[owners], origins[owners] + 1)
        found.append(
            Candidates(owners, process, rmse, dict(zip(methods, cut_by[:, valid], strict=True)))
        )
    return found
