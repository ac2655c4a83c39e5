"""The clusters of one iteration in a block of draws, and what is measured on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from egocluster.graph import kernels
from egocluster.graph.arrays import Bytes, Floats, Ints
from egocluster.graph.design import Design
from egocluster.graph.draws import unpack
from egocluster.graph.exposure import EdgesByEgo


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
    design: Design,
    clusters: Clusters,
    own: EdgesByEgo,
    second: EdgesByEgo | None,
    weights: Floats | None,
    scratch: Ints,
    losses: Ints,
) -> dict[str, Floats]:
    """One iteration of the fields of `Replays` that go by iteration.

    `scratch` is lane x ego. `losses` is lane x unit, and is filled with each active unit's loss.
    """
    graph, lanes, sides = design.graph, len(scratch), (clusters.active, clusters.treated)
    micros = own.treated_micros(clusters.treated_alters, clusters.active, scratch)
    found = {
        "contrast": own.contrast(micros, *sides),
        "second_contrast": np.full(lanes, np.nan),
        "loss_rate": kernels.sum_losses(micros, graph.totals, design.units, *sides, losses),
        "ego_coverage": count(clusters.active, lanes) / max(graph.n_egos, 1),
        "alter_coverage": clusters.assigned / max(graph.n_alters, 1),
    }
    if weights is not None:
        found["weighted_contrast"] = np.column_stack([own.contrast(micros, *sides, by) for by in weights.T])
    if second is not None:
        micros = second.treated_micros(clusters.treated_alters, clusters.active, scratch)
        found["second_contrast"] = second.contrast(micros, *sides)
    return found


def count(words: Ints, lanes: int) -> Ints:
    """How many of the words hold each lane."""
    return np.asarray(unpack(words, lanes).sum(axis=0, dtype=np.int32), np.int64)


def fates(treated: Ints, active: Sequence[Ints], lanes: int) -> Bytes:
    """`Replays.fates`, from the egos' words at each iteration."""
    found = unpack(treated, lanes)
    for words in active:
        found += 2 * unpack(words, lanes)
    return np.ascontiguousarray(found.T)
