"""Regression adjustment: what was known before the draw is taken out of an outcome, which lowers its noise."""

from collections.abc import Sequence

import numpy as np

from egocluster.analysis.arrays import Floats, divide


class Regression:
    """Takes out what the covariates predict, by least squares in which each ego counts by its weight.

    The covariates come in order of importance, and a small population gets only the first few.
    """

    EGOS_PER_COVARIATE = 10

    def __init__(self, weights: Floats, covariates: Sequence[Floats]) -> None:
        self.weights, root = weights, np.sqrt(weights)
        most = np.count_nonzero(weights) // self.EGOS_PER_COVARIATE
        basis = (
            np.array([np.ones(len(weights)), *(column - column.mean() for column in covariates[:most])])
            * root
        )
        basis = divide(basis, np.linalg.norm(basis, axis=1, keepdims=True), 0.0)
        sizes, directions = np.linalg.eigh(basis @ basis.T)
        kept = sizes > 1e-8
        # It is orthonormal under the weights, and is kept multiplied by them.
        self.basis = np.ascontiguousarray(((directions[:, kept] / np.sqrt(sizes[kept])).T @ basis * root).T)
        self._heaviest, self._inverse_weights = int(np.argmax(weights)), divide(1, weights, 0.0)

    def residuals(self, columns: Floats) -> Floats:
        """Gives what is left of ego x column, times the weights. What rounding alone leaves becomes zero."""
        left = columns - columns[self._heaviest]
        coefficients = self.basis.T @ left
        left *= self.weights[:, None]
        left -= self.basis @ coefficients
        is_rounding = self._inverse_weights @ np.square(left) <= 1e-14 * np.sum(coefficients**2, axis=0)
        left[:, is_rounding] = 0
        return np.asarray(left)
