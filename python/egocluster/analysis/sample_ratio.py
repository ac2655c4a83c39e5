"""Tests whether a draw fell in the shares that its replays use.

The check `sample_ratio` has the same rules in macros/checks/sample_ratio.sql. Change them together.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import bdtr

from egocluster.analysis.arrays import Floats, Ints, divide
from egocluster.analysis.data import Launch, Observations
from egocluster.analysis.rollout.strata import entry_times, named_strata, phases_of_entry
from egocluster.checks import CHECKS

_LIMITS = CHECKS["sample_ratio"].limits

ONE_VARIANT_EACH = (
    "No stratum has alters in both control and another variant, so there is nothing to compare. "
    "The column stratum must hold the groups within which the coins were flipped."
)


def why_replays_do_not_apply(launch: Launch, observations: Observations) -> str | None:
    """Replays say nothing of a draw that the check `sample_ratio` rejects.

    A draw passes if it is in the declared shares. Another tool's list also passes if it was ramped up to those shares,
    or if its strata have shares of their own.
    """
    population = launch.population
    design, names = population.design, ["control", *population.variants]
    arms = launch.ego_arms[design.unit_leaders] if population.is_clustered else launch.alter_arms
    shares, is_explained = design.rules.shares, False
    if population.is_adopted:
        strata = named_strata(launch)
        counts = np.zeros((strata.max(initial=0) + 1, len(names)))
        np.add.at(counts, (strata, arms), 1)
        if len(counts) > 1 and not np.any(counts[:, 0] * counts[:, 1:].sum(axis=1)):
            return ONE_VARIANT_EACH
        is_explained = _strata_differ(counts)
    if is_explained or _is_fair(arms, shares):
        return None
    if population.is_adopted and _was_ramped_to(shares, entry_times(launch, observations), arms):
        return None
    units = np.bincount(arms, minlength=len(names))
    split = ", ".join(f"{count} in {name}" for count, name in zip(units, names, strict=True))
    return (
        f"The units are split {split}, and inference by replay holds only for a draw in the declared shares. "
        "Design again with a fair draw, or with this one's shares in variants."
    )


def _is_fair(arms: Ints, shares: Sequence[float]) -> bool:
    """Makes an exact binomial test of each arm."""
    units, chances = np.bincount(arms, minlength=len(shares)), np.array(shares)
    tails = np.minimum(bdtr(units, len(arms), chances), bdtr(len(arms) - units, len(arms), 1 - chances))
    return bool(2 * (len(shares) if len(shares) > 2 else 1) * tails.min() >= _LIMITS["p_value"])


def _was_ramped_to(shares: Sequence[float], times: Floats, arms: Ints) -> bool:
    """Says whether the shares changed, and the last phase is in the declared ones and large enough to tell.

    The alters who entered after the last one in control are passed over, as the test had by then been rolled out.
    """
    in_test = times <= np.nanmax(times[arms == 0], initial=-np.inf)
    phases = phases_of_entry(times[in_test], arms[in_test])
    last = arms[in_test][phases == phases.max(initial=0)]
    was_changed = phases.any() or np.count_nonzero(~np.isnan(times) & ~in_test) >= _LIMITS["fewest_in_phase"]
    return bool(was_changed and len(last) >= _LIMITS["least_part"] * len(arms) and _is_fair(last, shares))


def _strata_differ(counts: Floats) -> bool:
    """Makes a chi-squared test of stratum x arm. Its cube root is close to normal, which SQL can work with too."""
    freedom = (len(counts) - 1) * (counts.shape[1] - 1)
    if not freedom:
        return False
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    chi_squared, variance = divide((counts - expected) ** 2, expected, 0.0).sum(), 2 / (9 * freedom)
    errors = (np.cbrt(chi_squared / freedom) - 1 + variance) / np.sqrt(variance)
    return bool(errors > _LIMITS["strata_errors"])
