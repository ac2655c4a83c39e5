"""Runs the ordinary t-test across egos, to tell how often it would mislead.

The functions take `sums`, which are the columns of `moments` summed over each variant. Its last two axes are
variant and column, and any axes before those, such as the replay, are kept.
"""

import numpy as np
from scipy.special import stdtr

from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.inference.contrasts import difference
from egocluster.analysis.metrics import Values


def moments(values: Values) -> Floats:
    """Gives the columns whose sums a t-test needs, with a row for each ego."""
    y, w = values.centred, values.weight
    return np.column_stack([np.ones(len(y)), y, y * y, *((w, y * w, w * w) if values.is_ratio else ())])


def totals(sums: Floats) -> tuple[Floats, Floats]:
    """Picks out each variant's sum of the centred values, and its sum of the weights."""
    return sums[..., 1], sums[..., 3 if sums.shape[-1] > 3 else 0]


def variances(sums: Floats) -> Floats:
    """Gives the textbook variance of each variant's mean. For a ratio it uses the delta method."""
    n, y, yy, *ratio = np.moveaxis(sums, -1, 0)
    w, yw, ww = ratio or (n, y, n)
    mean = divide(y, w)
    return divide(np.maximum(yy - 2 * mean * yw + mean**2 * ww, 0) * n, (n - 1) * w**2)


def p_values(sums: Floats) -> Floats:
    """Runs Welch's two-sided test. The p-value is NaN where the test cannot be done."""
    parts = variances(sums)
    variance = parts.sum(axis=-1)
    freedom = divide(1, divide(divide(parts, variance[..., None]) ** 2, sums[..., 0] - 1).sum(axis=-1))
    statistic = divide(np.abs(difference(*totals(sums))), np.sqrt(variance))
    return np.asarray(2 * stdtr(freedom, -statistic), np.float64)


def false_positive_rate(sums: Floats, alpha: float) -> Floats:
    """Gives the share of replays, which are the first axis, in which the test finds an effect."""
    found = p_values(sums)
    return divide(np.sum(found <= alpha, axis=0), np.sum(~np.isnan(found), axis=0))
