"""Compiled label propagation through shared alters."""

import numpy as np

from egocluster.graph.arrays import Codes, Ints
from egocluster.graph.compiled import compiled

WATCHED = 24
"""How many full groups an ego keeps an eye on. One that prefers more is weighed in every sweep."""


@compiled
def propagate(starts: Ints, circles: Ints, members: Codes, visits: Codes, labels: Codes, cap: int) -> int:
    """Move egos, one at a time in the order of `visits`, until none gains. Returns the number of moves.

    Each row of `circles[starts[ego]:starts[ego + 1]]` gives a range of `members` and the ego's own strength
    there. A row of `members` is an ego and its strength. `labels` is changed in place.

    An ego is weighed again only if it might move: when its neighbours' moves have used up its `lead` over
    the next best label, or when a full group that it prefers has room.
    """
    n_egos = len(labels)
    sizes = np.zeros(n_egos, np.int64)
    for label in labels:
        sizes[label] += 1
    scores = np.zeros(n_egos, np.int64)
    seen = np.empty(n_egos + 1, np.int32)
    lead = np.full(n_egos, -1, np.int64)
    watched = np.empty((n_egos, WATCHED), np.int32)
    n_watched = np.zeros(n_egos, np.int64)
    moves, moves_before = 0, -1
    while moves > moves_before:
        moves_before = moves
        for ego in visits:
            settled = lead[ego] >= 0
            for slot in range(n_watched[ego]):
                settled &= sizes[watched[ego, slot]] >= cap
            if settled:
                continue

            own, n_seen = labels[ego], 0
            for edge in range(starts[ego], starts[ego + 1]):
                strength = circles[edge, 2]
                for member in range(circles[edge, 0], circles[edge, 1]):
                    label = labels[members[member, 0]]
                    seen[n_seen] = label
                    n_seen += scores[label] == 0
                    scores[label] += strength * members[member, 1]
            for edge in range(starts[ego], starts[ego + 1]):
                scores[own] -= circles[edge, 2] * circles[edge, 2]  # an ego has no tie to itself

            best, top = own, scores[own]
            for label in seen[:n_seen]:
                score = scores[label]
                if score >= top and sizes[label] < cap and (score > top or (best != own and label < best)):
                    best, top = label, score
            runner_up = preferred = 0
            for label in seen[:n_seen]:
                if scores[label] > top:
                    watched[ego, min(preferred, WATCHED - 1)] = label
                    preferred += 1
                elif label != best:
                    runner_up = max(runner_up, scores[label])
                scores[label] = 0

            if best != own:
                moves += 1
                labels[ego] = best
                sizes[own] -= 1
                sizes[best] += 1
                for edge in range(starts[ego], starts[ego + 1]):
                    for member in range(circles[edge, 0], circles[edge, 1]):
                        other, tie = members[member, 0], circles[edge, 2] * members[member, 1]
                        if labels[other] != best:
                            lead[other] = max(lead[other] - (2 * tie if labels[other] == own else tie), -1)
            lead[ego] = top - runner_up if preferred <= WATCHED else -1
            n_watched[ego] = min(preferred, WATCHED)
    return moves


@compiled
def connected_parts(starts: Ints, egos: Codes, labels: Codes) -> Codes:
    """For each ego, the smallest ego that it reaches through shared circles without leaving its label."""
    parents = np.arange(len(labels)).astype(np.int32)
    met = np.zeros(len(labels), np.int32)
    met_in = np.full(len(labels), -1, np.int64)
    for circle in range(len(starts) - 1):
        for ego in egos[starts[circle] : starts[circle + 1]]:
            label = labels[ego]
            if met_in[label] == circle:
                one, other = _root(parents, ego), _root(parents, met[label])
                parents[max(one, other)] = min(one, other)
            met[label], met_in[label] = ego, circle
    for ego in range(len(labels)):
        parents[ego] = parents[parents[ego]]  # a parent is smaller, so it already points to its root
    return parents


@compiled
def _root(parents: Codes, ego: int) -> int:
    while parents[ego] != ego:
        parents[ego] = parents[parents[ego]]
        ego = parents[ego]
    return ego
