"""The figures that every study of a way to serve or to draw gives."""

from collections.abc import Sequence

import numpy as np

from egocluster.analysis.rollout.estimate import Look
from egocluster.analysis.arrays import divide
from validation.claims import Figure, rate
from validation.lifts import covers, recovered
from validation.sensitivity import Z
from validation.trials import ALPHA, LIFT


def error_rates(looks: Sequence[Sequence[Look]]) -> dict[str, Figure]:
    """From each draw's looks with no effect, and then with the lift in the first arm. A second arm has none."""
    nothing, planted = ([by_arm[0].effect(ALPHA) for by_arm in looks[at::2]] for at in (0, 1))
    idle = [by_arm[1].effect(ALPHA) for by_arm in looks[1::2]] if len(looks[0]) > 1 else nothing
    noise, response = np.transpose(
        [(it.outcome.observed, it.outcome.observed + it.exposure.observed) for it, *_ in looks[::2]]
    )
    detects = float(divide(Z * noise.std(), max(response.mean(), 0), np.inf))
    return {
        "false positives": rate([(it.p_value or 1) <= ALPHA for it in idle], ALPHA, ALPHA),
        "recovered": recovered(planted, nothing) if detects < 1 else Figure("too weak"),
        "covered": rate([covers(it, LIFT) for it in planted], 0.93, 0.97),
        "detects": Figure(detects, form=".1%"),
    }
