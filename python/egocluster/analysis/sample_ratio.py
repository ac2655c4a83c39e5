"""Tests whether a draw fell in the shares that its replays use."""

import numpy as np
from scipy.special import bdtr

from egocluster.analysis.data import Launch, Observations
from egocluster.checks import CHECKS


def why_replays_do_not_apply(launch: Launch, observations: Observations) -> str | None:
    """Replays draw in the declared shares, so they say nothing of a draw that the check `sample_ratio` rejects."""
    design, names = launch.population.design, ["control", *launch.population.variants]
    arms = launch.ego_arms[design.unit_leaders] if launch.population.is_clustered else launch.alter_arms
    units, shares = np.bincount(arms, minlength=len(names)), np.array(design.rules.shares)
    tails = np.minimum(bdtr(units, units.sum(), shares), bdtr(units.sum() - units, units.sum(), 1 - shares))
    if 2 * (len(names) if len(names) > 2 else 1) * tails.min() >= CHECKS["sample_ratio"].limits["p_value"]:
        return None
    split = ", ".join(f"{count} in {name}" for count, name in zip(units, names, strict=True))
    return (
        f"The units are split {split}, and inference by replay holds only for a draw in the declared shares. "
        "Design again with a fair draw, or with this one's shares in variants."
    )
