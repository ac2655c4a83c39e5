"""Replays of a test whose coins had different shares, and the splits for which they are made."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import chisquare

from egocluster.analysis.rollout.draws import coins_within
from egocluster.analysis.rollout.strata import coin_strata
from egocluster.analysis.sample_ratio import why_replays_do_not_apply
from egocluster.graph.draws import in_blocks, unpack
from support.splits import SPLITS, Split


def as_analysed(split: Split):
    """Gives as much of a launch and its observations as says how the coins fell."""
    keys = np.arange(len(split.arms))
    design = SimpleNamespace(rules=SimpleNamespace(shares=(0.5, 0.5)))
    population = SimpleNamespace(design=design, variants=["treatment"], is_clustered=False, is_adopted=True)
    launch = SimpleNamespace(
        population=population, alter_keys=keys, alter_arms=split.arms, alter_strata=split.strata
    )
    return launch, SimpleNamespace(served=SimpleNamespace(keys=keys, first_served_us=split.times))


def test_every_way_to_deal_out_a_stratum_is_equally_likely():
    strata, arms = np.array([0, 1, 0, 2, 0, 1, 0, 2, 3]), np.array([0, 1, 1, 0, 2, 1, 0, 1, 0])
    words = coins_within(7, np.equal.outer([1, 2], arms) * 1.0, strata)
    replays = np.hstack(
        [unpack(first, len(block)) + 2 * unpack(second, len(block)) for block in in_blocks(range(4800))
         for first, second in [words(block)]]
    ).T  # fmt: skip
    for stratum in range(4):
        assert (np.sort(replays[:, strata == stratum]) == np.sort(arms[strata == stratum])).all()
    ways = Counter(map(tuple, replays))
    assert len(ways) == 12 * 2
    assert chisquare(list(ways.values())).pvalue > 0.001
    assert np.array_equal(unpack(words(range(70, 80))[0], 10).T, replays[70:80] == 1)


@pytest.mark.parametrize("name", SPLITS)
def test_only_a_split_that_nothing_explains_has_no_estimates(name):
    assert (why_replays_do_not_apply(*as_analysed(SPLITS[name])) is not None) == (
        SPLITS[name].status == "fail"
    )


def test_small_strata_share_the_ramp_that_only_the_whole_list_can_show():
    split = SPLITS["ramp in small strata"]
    groups = coin_strata(*as_analysed(split))
    early, late = set(groups[:1400]), set(groups[1600:])
    assert not early & late
    assert all(len(set(split.strata[groups == group])) == 1 for group in early | late)
