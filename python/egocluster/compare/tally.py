"""Follow one weighting estimator through the draws of a design."""

from dataclasses import replace

import numpy as np

from egocluster.analysis.arrays import divide, finite
from egocluster.analysis.paper.differences import NullDraws
from egocluster.analysis.paper.power import Power, persistence
from egocluster.compare.candidate import Candidate
from egocluster.compare.comparison_setup import ComparisonSetup
from egocluster.compare.weightings import UNADJUSTED, Adjustment, DrawnExposure, Weighting
from egocluster.graph.arrays import Floats, Ints
from egocluster.graph.exposure import EdgesByEgo


class Tally:
    def __init__(
        self, setup: ComparisonSetup, estimator: Weighting, adjustment: Adjustment = UNADJUSTED
    ) -> None:
        self._setup, self._estimator, drawn = setup, estimator, setup.drawn
        # One number per drawn ego whose mean is the metric. For a ratio, its first-order expansion.
        self._levels = {
            name: it.centre + it.centred[drawn] / (it.weight[drawn].mean() or 1)
            for name, it in setup.metrics.items()
        }
        self._outcomes = {
            name: adjustment.outcome(levels, setup.metrics[name].centre, estimator.weights)
            for name, levels in self._levels.items()
        }
        self._sums: list[Floats] = []

    def add(self, drawn: DrawnExposure) -> None:
        coefficients = self._estimator.coefficients(drawn)
        responses = [np.einsum("de,de->d", coefficients, it) for it in (drawn.swings, drawn.held_out_swings)]
        self._sums.append(
            np.stack(
                [*responses, *(np.einsum("de,e->d", coefficients, it) for it in self._outcomes.values())]
            )
        )

    def row(self, on: Candidate, parameter: str, note: str, prefix: str = "") -> Candidate:
        """The estimator's row, with the structure of the design that it was used `on`."""
        responses, held_out, *estimates = np.hstack(self._sums)
        structure = replace(
            on.structure,
            ego_coverage=float(self._estimator.egos.sum() / self._setup.graph.n_egos),
            exposure_persistence=persistence(held_out, responses),
        )
        rehearsals = zip(self._outcomes, estimates, strict=True)
        return replace(
            on,
            design=prefix + self._estimator.name,
            parameter=parameter,
            note=note,
            structure=structure,
            powers={name: self._power(name, NullDraws(outcomes, responses)) for name, outcomes in rehearsals},
            bias=float(responses.mean()) - 1,
        )

    def _power(self, name: str, draws: NullDraws) -> Power:
        mde = self._estimator.detectable(draws, self._setup.alpha, self._setup.power)
        if mde is None:
            return Power(note="In these draws the estimator never responded to exposure.")
        if not np.ptp(self._outcomes[name][self._estimator.egos]):
            return Power(note="The outcome, as this estimator takes it, does not vary among these egos.")
        return Power(
            mde=mde, mde_relative=finite(divide(mde, abs(self._levels[name][self._estimator.egos].mean())))
        )


def exposure_of(setup: ComparisonSetup, treated_alters: Ints, lanes: int) -> DrawnExposure:
    """The drawn egos' exposure in a block of draws, each of which treats an alter with a chance of one half."""

    def on(edges: EdgesByEgo) -> Floats:
        whole = edges.shares(np.ones_like(treated_alters), 1)
        return (edges.shares(treated_alters, lanes) - whole / 2)[setup.drawn].T

    own, held_out = on(setup.own_edges), setup.held_out_edges
    return DrawnExposure(own, np.full_like(own, np.nan) if held_out is None else on(held_out))
