"""The vote for any split but two equal arms: each arm in turn takes its share of the alters. See docs/method.md."""

from collections.abc import Sequence

import numpy as np

from egocluster.graph.arrays import Codes, Floats, Ints, Shorts
from egocluster.graph.clusters import count
from egocluster.graph.compiled import compiled
from egocluster.graph.graph import Graph

STEPS, TIES = 256, 16
"""An alter's rank is its lean in this many steps, times this many values of its key."""

NO_LEANS = np.zeros((0, 0))


def arms_by_quota(
    graph: Graph, votes: Ints, sides: Ints, shares: Sequence[float], assigned: Ints, leans: Floats = NO_LEANS
) -> Ints:
    """The alters' words for each arm but control. `sides` has each arm's active egos, control's too.

    It adds the alters in each lane to `assigned`.
    """
    turns, lanes = sorted(range(len(shares)), key=lambda arm: (shares[arm], -arm)), len(assigned)
    by_turn = np.ascontiguousarray(sides[turns].T)
    reached, pulled = _pulls(graph.starts, graph.egos, votes, by_turn)
    assigned += count(reached, lanes)
    left, taken = reached, np.zeros((len(shares), graph.n_alters), np.int64)
    for turn, arm in enumerate(turns[:-1]):
        rivals = np.bitwise_or.reduce(pulled[turn + 1 :])
        contested = left & (pulled[turn] | rivals if len(leans) else pulled[turn] & rivals)
        taken[arm], alters = left & pulled[turn] & ~contested, np.flatnonzero(contested)
        voters = np.column_stack([np.bitwise_or.reduce(sides[turns[turn:]]), sides[arm]])
        ranks, counts = (
            np.empty((len(alters), lanes), np.int16),
            np.zeros(((STEPS + 1) * TIES, lanes), np.int32),
        )
        chance = shares[arm] / sum(shares[later] for later in turns[turn:])
        _rank(
            graph.starts,
            graph.egos,
            votes,
            graph.alter_keys,
            voters,
            leans,
            alters,
            contested,
            chance,
            ranks,
            counts,
        )
        above = count(taken[arm], lanes) + np.cumsum(counts[::-1], axis=0)[::-1]
        bars = (2 * above - counts > 2 * shares[arm] * assigned).sum(axis=0).clip(TIES, STEPS * TIES)
        taken[arm, alters] |= contested[alters] & _at_or_above(ranks, bars.astype(np.int16))
        left = left & ~taken[arm]
    taken[turns[-1]] = left
    return taken[1:]


@compiled
def _pulls(starts: Ints, egos: Codes, votes: Ints, sides: Ints) -> tuple[Ints, Ints]:
    """By alter, the lanes in which it has an active ego, and for each column of `sides` those with a vote."""
    reached, pulled = (
        np.zeros(len(starts) - 1, np.int64),
        np.zeros((sides.shape[1], len(starts) - 1), np.int64),
    )
    for alter in range(len(reached)):
        for arm in range(len(pulled)):
            active = voting = 0
            for edge in range(starts[alter], starts[alter + 1]):
                word = sides[egos[edge], arm]
                active |= word
                voting |= word if votes[edge] > 0 else 0
            reached[alter] |= active
            pulled[arm, alter] = voting
    return reached, pulled


@compiled
def _rank(
    starts: Ints,
    egos: Codes,
    votes: Ints,
    keys: Ints,
    voters: Ints,
    leans: Floats,
    alters: Ints,
    contested: Ints,
    chance: float,
    ranks: Shorts,
    counts: Codes,
) -> None:
    """Fill `ranks` (alter x lane), and count those of the contested lanes (rank x lane).

    For each ego, `voters` has the lanes in which it votes, and those in which it is in the arm.
    """
    lanes = ranks.shape[1]
    own, every = np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    plain, loudest = np.empty(lanes, np.int64), np.empty(lanes, np.int64)
    for row, alter in enumerate(alters):
        for lane in range(lanes):
            own[lane] = plain[lane] = loudest[lane] = 0
        for edge in range(starts[alter], starts[alter + 1]):
            size, voting, inside = votes[edge], voters[egos[edge], 0], voters[egos[edge], 1]
            if voting:
                for lane in range(lanes):
                    cast = size if voting & (1 << lane) else 0
                    plain[lane] += cast
                    loudest[lane] = cast if cast > loudest[lane] else loudest[lane]
                    own[lane] += size if inside & (1 << lane) else 0
        for lane in range(lanes):
            every[lane] = plain[lane]
        if len(leans):
            _sum_leaning(
                egos[starts[alter] : starts[alter + 1]], votes[starts[alter] :], voters, leans, own, every
            )
        tie, word = keys[alter] & (TIES - 1), contested[alter]
        for lane in range(lanes):
            spread = np.sqrt(np.float64(loudest[lane]) * np.float64(plain[lane]))
            step = STEPS * ((own[lane] - chance * every[lane]) / spread + chance) + 0.5
            step = step if step > 0 else 0.0  # NaN too, where nobody votes
            ranks[row, lane] = TIES * np.int32(step if step < STEPS else STEPS) + tie
        for lane in range(lanes):
            counts[np.uint16(ranks[row, lane]), lane] += (word >> lane) & 1


@compiled
def _sum_leaning(egos: Codes, votes: Ints, voters: Ints, leans: Floats, own: Ints, every: Ints) -> None:
    own[:] = every[:] = 0
    for edge, ego in enumerate(egos):
        size, voting, inside = float(votes[edge]), voters[ego, 0], voters[ego, 1]
        for lane in range(len(own)):
            cast = np.int64(np.floor(size * leans[ego, lane]))
            every[lane] += cast if voting & (1 << lane) else 0
            own[lane] += cast if inside & (1 << lane) else 0


@compiled
def _at_or_above(ranks: Shorts, bars: Shorts) -> Ints:
    words = np.empty(len(ranks), np.int64)
    for row in range(len(ranks)):
        word = 0
        for lane in range(len(bars)):
            word |= (1 << lane) if ranks[row, lane] >= bars[lane] else 0
        words[row] = word
    return words
