"""Everything about a design that is fixed before the draw."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal

import numpy as np

from egocluster.graph.arrays import Bools, Codes, Floats
from egocluster.graph.graph import Graph

Pruning = Literal["realised", "expected", "revote"]


@dataclass(frozen=True)
class Rules:
    """The settings that turn a draw into an experiment."""

    iterations: int = 5
    step: Decimal = Decimal("0.1")
    prune_by: Literal["loss_weight", "loss_rate"] = "loss_weight"
    votes: Literal["weight", "share"] = "weight"
    pruning: Pruning = "realised"
    selected_iteration: int | None = None
    target_loss_rate: float | None = None
    min_ego_coverage: float | None = None
    shares: tuple[float, ...] = (0.5, 0.5)
    """Each arm's chance in the draw. Arm 0 is control."""
    randomise: Literal["egos", "alters"] = "egos"
    """Under `alters` each takes its own coin, and the egos' coins decide nothing."""

    @property
    def is_even_split(self) -> bool:
        """Whether a majority decides each alter's arm, and not a quota."""
        return self.shares == (0.5, 0.5)

    @property
    def smallest_arm(self) -> int:
        """The one whose effect is hardest to see."""
        return 1 + int(np.argmin(self.shares[1:]))

    def choose(self, loss_rate: Floats, ego_coverage: Floats) -> Codes:
        """The selected iteration of each replay, from two arrays of replay x iteration."""
        if self.selected_iteration is not None:
            return np.full(len(loss_rate), self.selected_iteration, np.int32)
        # Coverage only falls, so the iterations that count are the first few.
        last = np.maximum((ego_coverage >= (self.min_ego_coverage or 0)).sum(axis=1) - 1, 0)
        if self.target_loss_rate is not None:
            meets = loss_rate <= self.target_loss_rate
            last = np.where(meets.any(axis=1), np.minimum(meets.argmax(axis=1), last), last)
        return np.asarray(last, np.int32)


@dataclass(frozen=True, eq=False)
class Design:
    """A population's graph, its units and strata, and the rules. Arrays have one entry per ego."""

    graph: Graph
    leaders: Codes
    """The code of the smallest ego in each ego's unit; -1 for an ego that is too large, and never drawn."""
    strata: Codes
    """Any whole numbers from 0. A unit takes its heaviest ego's."""
    rules: Rules
    drop_order: Floats | None = None
    """u('drop', ego id). Expected pruning breaks its ties by it, and by ego code if it is not given."""

    @property
    def too_large(self) -> Bools:
        return self.leaders < 0

    @cached_property
    def unit_leaders(self) -> Codes:
        """The smallest ego of each unit. A unit's code is its position here."""
        return np.unique(self.leaders[self.leaders >= 0]).astype(np.int32)

    @cached_property
    def units(self) -> Codes:
        """Each ego's unit code, or -1."""
        return np.where(self.too_large, -1, np.searchsorted(self.unit_leaders, self.leaders)).astype(np.int32)

    @property
    def n_units(self) -> int:
        return len(self.unit_leaders)


@dataclass(frozen=True, eq=False)
class Groups:
    """A design's `leaders`, and how grouping came by them."""

    leaders: Codes
    busy_alters: int = 0
    """How many alters had more egos than the limit."""
    settled: bool = True
    """False if the limit on work ended the sweeps while some egos were still moving."""


def single_units(too_large: Bools) -> Codes:
    """The `leaders` of a design without groups."""
    return np.where(too_large, -1, np.arange(len(too_large))).astype(np.int32)


@dataclass(frozen=True)
class Grouping:
    """The settings that join egos into units."""

    tie: Literal["none", "multi_ego", "overlap"] = "none"
    max_size: int = 10
    busy_limit: int = 100

    def form(self, graph: Graph, too_large: Bools, seed: int) -> Groups:
        if self.tie == "none":
            return Groups(single_units(too_large))
        from egocluster.graph.grouping import group  # It imports this module, and is slow to load.

        return group(
            graph, too_large, tie=self.tie, max_size=self.max_size, busy_limit=self.busy_limit, seed=seed
        )
