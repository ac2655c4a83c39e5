"""Regression adjustment: what was known before the draw is taken out of an outcome, which lowers its noise."""

from collections.abc import Sequence

import numpy as np

from egocluster.analysis.arrays import Floats, divide


class Regression:
    """Takes out what the covariates predict, by least squares in which each ego counts by its weights.

    The covariates come in order of importance, and a small population gets only the first few.
    """

    EGOS_PER_COVARIATE = 10

    def __init__(self, weights: Floats, covariates: Sequence[Floats]) -> None:
        self.weights, self._root = weights, np.sqrt(weights)
        most = np.count_nonzero(weights) // self.EGOS_PER_COVARIATE
        basis = np.array([np.ones(len(weights)), *(it - it.mean() for it in covariates[:most])]) * self._root
        basis = divide(basis, np.linalg.norm(basis, axis=1, keepdims=True), 0.0)
        sizes, directions = np.linalg.eigh(basis @ basis.T)
        kept = sizes > 1e-8
        self._basis = (directions[:, kept] / np.sqrt(sizes[kept])).T @ basis

    def residuals(self, columns: Floats) -> Floats:
        """What is left of ego x column, times the weights. What rounding alone leaves becomes zero."""
        rows = np.array(columns.T, np.float64, order="C")
        rows -= rows[:, [np.argmax(self.weights)]]
        rows *= self._root
        before = np.einsum("ke,ke->k", rows, rows)
        rows -= (rows @ self._basis.T) @ self._basis
        rows[np.einsum("ke,ke->k", rows, rows) <= 1e-14 * before] = 0
        rows *= self._root
        return rows.T
