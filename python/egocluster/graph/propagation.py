"""Compiled label propagation through shared alters."""

import numpy as np

from egocluster.graph.arrays import Codes, Ints
from egocluster.graph.compiled import compiled


@compiled
def sweep(starts: Ints, edges: Ints, members: Codes, visits: Codes, labels: Codes, cap: int) -> int:
    """Move each ego of `visits` in turn to the label with room that it is most tied to; count the moves.

    A row of `members` is the label and strength of one ego in one circle. An ego's rows of `edges`, from
    `starts[ego]`, each give a circle's first and end row there, and the ego's own. Both `labels` and
    `members` are changed in place.
    """
    sizes = np.zeros(len(labels), np.int32)
    for label in labels:
        sizes[label] += 1
    scores = np.zeros(len(labels), np.int64)
    moves = 0
    for ego in visits:
        own = labels[ego]
        mine = range(starts[ego], starts[ego + 1])
        for edge in mine:  # an ego has no tie to itself; this loop also brings its circles into the cache
            scores[own] -= np.int64(members[edges[edge, 2], 1]) ** 2
        best, top = own, 0
        for edge in mine:
            strength = np.int64(members[edges[edge, 2], 1])
            for member in range(np.uint64(edges[edge, 0]), np.uint64(edges[edge, 1])):
                other = np.uint32(members[member, 0])  # unsigned, to spare the check for a negative index
                score = scores[other] + strength * members[member, 1]
                scores[other] = score
                if score > top and sizes[other] < cap:
                    best, top = np.int32(other), score
        if top > scores[own]:
            moves += 1
            labels[ego] = best
            sizes[own] -= 1
            sizes[best] += 1
        for edge in mine:
            for member in range(np.uint64(edges[edge, 0]), np.uint64(edges[edge, 1])):
                scores[np.uint32(members[member, 0])] = 0
            members[edges[edge, 2], 0] = labels[ego]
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
