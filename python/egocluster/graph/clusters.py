"""The clusters of one iteration in a block of draws, and what is measured on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from egocluster.graph import kernels
from egocluster.graph.arrays import Bytes, Codes, Floats, Ints
from egocluster.graph.draws import unpack
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.results import CONTROL, TREATMENT


class Probe(Protocol):
    """A further measure of the egos' shares on the design's graph and on the second."""

    def sums(self, egos: slice, own: Floats, second: Floats) -> Floats:
        """These egos' part, from two arrays of ego x lane."""

    def measures(self, sums: Floats) -> Floats:
        """Lane x column, from all the parts added up."""


@dataclass(frozen=True, eq=False)
class Clusters:
    active: Ints
    """By ego, the word of lanes in which it is in the experiment."""
    treated: Ints
    """By ego, the word of lanes in which it was drawn for treatment."""
    treated_alters: Ints
    assigned: Ints
    """By lane, the number of alters in the experiment."""


def measure(
    graph: Graph,
    clusters: Clusters,
    own: EdgesByEgo,
    second: EdgesByEgo | None,
    weights: Floats | None,
    probe: Probe | None,
) -> dict[str, Floats]:
    """One iteration of the fields of `Replays` that go by iteration, but for the loss rate."""
    lanes, ones = len(clusters.assigned), np.ones(graph.n_egos)
    counted = [(0, ones), *((0, np.array(column)) for column in ([] if weights is None else weights.T))]
    counted += [] if second is None else [(1, ones), (1, second.is_active)]
    sums, one_cell = np.zeros((len(counted), 2, 1, 2, lanes)), np.zeros(graph.n_egos, np.int32)
    probed = np.zeros(())
    for egos in own.chunks:
        shares = [
            edges.shares(clusters.treated_alters, lanes, egos) for edges in (own, second) if edges is not None
        ]
        for (side, by), out in zip(counted, sums, strict=True):
            kernels.sum_cells(
                shares[side], by[egos], one_cell, clusters.active[egos], clusters.treated[egos], out
            )
        if probe is not None:
            probed = probed + probe.sums(egos, *shares)
    counts, totals = sums[:, 0, 0], sums[:, 1, 0]
    means = np.divide(totals, counts, out=np.full_like(totals, np.nan), where=counts != 0)
    contrasts = means[:, TREATMENT] - means[:, CONTROL]
    later, among_active = np.full((2, lanes), np.nan) if second is None else contrasts[-2:]
    found = {
        "contrast": contrasts[0],
        "second_contrast": later,
        "active_contrast": among_active,
        "ego_coverage": count(clusters.active, lanes) / max(graph.n_egos, 1),
        "alter_coverage": clusters.assigned / max(graph.n_alters, 1),
    }
    if weights is not None:
        found["weighted_contrast"] = contrasts[1 : 1 + weights.shape[1]].T
    if probe is not None:
        found["probed"] = probe.measures(probed)
    return found


def loss_rates(graph: Graph, lost_micros: Ints, active: Ints, lanes: int) -> Floats:
    """NaN in a lane with no ego."""
    with np.errstate(invalid="ignore"):
        return np.asarray(lost_micros / kernels.sum_where(active, graph.totals))[:lanes]


def sum_by_cell(edges: EdgesByEgo, cells: Codes, clusters: Clusters) -> dict[str, Floats]:
    """The fields of `StoredReplays` that go by cell."""
    lanes, stays = len(clusters.assigned), clusters.active != 0
    shares, alters = np.zeros((2, 2, int(cells.max(initial=0)) + 1, 2, lanes))
    edges, cells = edges.only(stays), cells[stays]
    active, treated, ones = clusters.active[stays], clusters.treated[stays], np.ones(len(cells))
    for egos in edges.chunks:
        for of, sums in ((edges.shares, shares), (edges.treated_count, alters)):
            values = of(clusters.treated_alters, lanes, egos)
            kernels.sum_cells(values, ones[egos], cells[egos], active[egos], treated[egos], sums)
    found = {"cell_egos": shares[0], "cell_shares": shares[1], "cell_alters": alters[1]}
    return {name: values.transpose(2, 0, 1) for name, values in found.items()}


def count(words: Ints, lanes: int) -> Ints:
    """How many of the words hold each lane."""
    return kernels.sum_where(words, np.ones(len(words), np.int32))[:lanes].astype(np.int64)


def ego_states(treated: Ints, active: Sequence[Ints], lanes: int) -> Bytes:
    """`Replays.ego_states`, from the egos' words at each iteration."""
    found = unpack(treated, lanes)
    for words in active:
        found += 2 * unpack(words, lanes)
    return np.ascontiguousarray(found.T)
