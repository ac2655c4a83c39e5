"""The one loop that visits every ego in every replay."""

import numpy as np
from numpy.typing import NDArray

from egocluster.graph.compiled import compiled
from egocluster.stats.arrays import Floats, Ints

CACHED_VALUES = 2**14
"""How many values to take through all the replays at a time, so that they stay in the processor's cache."""


@compiled
def add_survivors(
    fates: NDArray[np.uint8], selected: NDArray[np.int32], cells: Ints, values: Floats, sums: Floats
) -> None:
    """Add each survivor's row of `values` to `sums[replay, cell, variant]`, in ego order."""
    n_egos, width = values.shape
    stride = max(CACHED_VALUES // width, 256)
    survivors = np.empty(stride + 1, np.uint64)
    for start in range(0, n_egos, stride):
        for replay in range(len(fates)):
            fate, least, count = fates[replay], 2 * selected[replay] + 2, 0
            for ego in range(start, min(start + stride, n_egos)):
                survivors[count] = ego  # listed without a branch, which would be guessed wrong half the time
                count += (fate[ego] >= least) & (cells[ego] >= 0)
            into = sums[replay]
            for ego in survivors[:count]:
                cell, variant = np.uint64(cells[ego]), fate[ego] & 1
                for column in range(width):
                    into[cell, variant, column] += values[ego, column]
