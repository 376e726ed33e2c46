"""A random stream whose first normal draws are made only once."""

from functools import lru_cache
from typing import Any

import numpy as np

from vasicek.numerics.arrays import Floats

# 32 MB in all.
_BLOCK, _BLOCKS = 125_000, 32


class SharedNormals(np.random.Generator):
    """Draw for draw the same as `default_rng(seed)`.

    Every series' bootstrap has the same seed, so those that start with normal shocks can copy them.
    """

    def __init__(self, seed: tuple[int, ...]) -> None:
        super().__init__(np.random.PCG64(seed))
        self._seed, self._first_state = seed, self.bit_generator.state

    def standard_normal(self, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
        is_plain = out is not None and out.flags.c_contiguous and dtype is float
        if not is_plain or self.bit_generator.state != self._first_state:
            return super().standard_normal(size, dtype, out)
        flat, blocks = out.reshape(-1), min(out.size // _BLOCK, _BLOCKS)
        for number in range(blocks):
            draws, self.bit_generator.state = _block(self._seed, number)
            flat[number * _BLOCK : (number + 1) * _BLOCK] = draws
        super().standard_normal(out=flat[blocks * _BLOCK :])
        return out


@lru_cache(maxsize=_BLOCKS)
def _block(seed: tuple[int, ...], number: int) -> tuple[Floats, Any]:
    """Some of the stream's normal draws, and its state after them."""
    rng = np.random.default_rng(seed)
    if number:
        rng.bit_generator.state = _block(seed, number - 1)[1]
    return rng.standard_normal(_BLOCK), rng.bit_generator.state
