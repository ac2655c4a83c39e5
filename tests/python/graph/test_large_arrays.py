"""Shortcuts that only large or odd arrays take, against plain sorts."""

import numpy as np
import pytest

from egocluster.graph.draws import pack, unpack
from egocluster.graph.graph import in_grains
from egocluster.graph.pruning import prune
from egocluster.graph.sorting import edge_order, positions

LEAST, MOST = -(2**63), 2**63 - 1


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize("losses", ["spread", "tied", "mostly none", "one lane apart"])
def test_a_bracketed_cut_prunes_what_a_full_ranking_does(losses, dtype):
    random, n, lanes = np.random.default_rng(1), 30_000, 61
    badness = random.integers(4 if losses == "tied" else 10**6, size=(n, 64)).astype(dtype)
    if losses == "mostly none":
        badness *= random.random((n, 64)) < 0.09
    if losses == "one lane apart":  # No sample foresees these two.
        badness[:, 3] *= 100
        badness[:, 5] //= 100
    side, by_stratum = pack(random.random((n, 64)) < 0.4), random.permutation(n).astype(np.int32)
    keys, scrambles = random.integers(LEAST, MOST, n), random.integers(LEAST, MOST, lanes) | 1
    bounds, quotas, remaining = np.array([0, 7, 900, n]), (np.arange(n + 1) + 5) // 10, side.copy()

    prune(badness, by_stratum, bounds, quotas, side, keys, scrambles, remaining)

    expected = unpack(side, lanes)
    for units in np.split(by_stratum, bounds[1:-1]):
        for lane in range(lanes):
            members = units[expected[units, lane] == 1]
            ranked = members[np.lexsort((keys[members] * scrambles[lane], -badness[members, lane]))]
            worst = ranked[: quotas[len(members)]]
            expected[worst[badness[worst, lane] > 0], lane] = 0
    assert np.array_equal(unpack(remaining, lanes), expected)


KEYS = {
    "hashes": np.random.default_rng(2).integers(LEAST, MOST, 500),
    "small": np.arange(-3, 40),
    "one": np.array([7]),
    "a crowd between the extremes": np.array([LEAST, *range(0, 600, 2), MOST]),
}


@pytest.mark.parametrize("name", KEYS)
def test_positions_are_those_of_a_dictionary(name):
    keys = np.unique(KEYS[name])
    wanted = np.concatenate([keys[::-1], keys + 1, keys - 1, [LEAST, MOST, 0]])
    places = {key: place for place, key in enumerate(keys.tolist())}
    assert positions(keys, wanted).tolist() == [places.get(key, -1) for key in wanted.tolist()]


@pytest.mark.parametrize("name", KEYS)
def test_edges_are_ordered_as_pairs_sort(name):
    random = np.random.default_rng(3)
    alters, egos = random.choice(KEYS[name], 3000), random.integers(50, size=3000).astype(np.int32)
    expected = sorted(zip(alters.tolist(), egos.tolist(), strict=True))
    for _ in ("shuffled", "in order"):
        order = edge_order(alters, egos)
        alters, egos = alters[order], egos[order]
        assert list(zip(alters.tolist(), egos.tolist(), strict=True)) == expected


@pytest.mark.parametrize(("total", "dtype"), [(2**31 - 2, np.int32), (2**31, np.int64)])
def test_weights_take_32_bits_only_if_their_sum_does(total, dtype):
    micros = np.array([1, 2, total - 3]) * 10**6
    weights, grain = in_grains(micros)
    assert weights.dtype == dtype
    assert (weights.astype(np.int64) * grain).tolist() == micros.tolist()
