"""Seven changes, planted by formula on a log's real later interactions. Some of them move business between egos."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from egocluster.analysis.arrays import Flags, Floats, divide
from egocluster.analysis.results import EffectRow
from egocluster.graph.sorting import positions
from validation.changes import LIFT
from validation.claims import Figure, Figures, judged
from validation.logs import AMOUNT, Log, Rows
from validation.trials import trials

FAVOURED = 0.3
"""The small egos, whom the change `boost` favours, have this share of the weight."""

NEAR = 0.03
"""On a real log the estimate is claimed to be this near to the truth."""


@dataclass(frozen=True, eq=False)
class Ground:
    """The pairs that a change is planted on."""

    log: Log

    @cached_property
    def pairs(self) -> Rows:
        """The real ones, each summed over its days."""
        later = self.log.later.graph()
        egos, alters = later.ego_keys[later.egos], later.alter_keys[later.alters]
        return Rows(egos, alters, later.micros, np.zeros(len(egos), np.int64))

    @cached_property
    def elsewhere(self) -> Rows:
        """The same with other egos, to whom an alter may take its business."""
        return replace(self.pairs, egos=np.random.default_rng(0).permutation(self.pairs.egos))

    @cached_property
    def had_met(self) -> Flags:
        graph = self.log.graph
        edges = graph.alter_keys[graph.alters] << 32 | graph.ego_keys[graph.egos]
        return np.asarray(positions(edges, self.pairs.alters << 32 | self.pairs.egos) >= 0)

    @cached_property
    def is_small(self) -> Flags:
        """By pair, whether its ego was small before the start."""
        sizes = np.zeros(self.log.n_egos)
        sizes[self.log.graph.ego_keys] = self.log.graph.totals
        cut = np.quantile(sizes[self.pairs.egos], FAVOURED, method="inverted_cdf", weights=self.pairs.micros)
        return np.asarray(sizes[self.pairs.egos] <= cut)

    def exposure(self, is_treated: Flags) -> Floats:
        """Gives, for each pair, the treated share of its ego's weight."""
        treated, everyone = (
            np.bincount(self.pairs.egos, self.pairs.micros * part) for part in (is_treated, 1)
        )
        return divide(treated, everyone, 0.0)[self.pairs.egos]

    def planted(self, planting: "Planting", is_treated: Flags) -> Rows:
        staying, moving = planting(self, is_treated)
        rows = self.pairs.scaled(staying)
        return rows.plus(self.elsewhere.scaled(moving)) if np.ndim(moving) else rows


Planting = Callable[[Ground, Flags], tuple[ArrayLike, ArrayLike]]
"""Given which pairs are treated, it says what multiple of each pair's weight stays there, and what goes to another ego.
"""


def _boost(ground: Ground, is_treated: Flags) -> tuple[ArrayLike, ArrayLike]:
    """Small egos gain a quarter, and the others lose so much that the alters do 5% less in all."""
    small = np.average(ground.is_small, weights=ground.pairs.micros)
    return 1 + is_treated * np.where(ground.is_small, 0.25, -(0.05 + 0.25 * small) / (1 - small)), 0


def _sold_out(ground: Ground, is_treated: Flags) -> tuple[ArrayLike, ArrayLike]:
    """Alters want a fifth more, and each ego can supply only a quarter of what more is wanted of it."""
    wanted = LIFT * ground.exposure(is_treated)
    return (1 + LIFT * is_treated) * (1 + wanted / 4) / (1 + wanted), 0


PLANTINGS: dict[str, Planting] = {
    "nothing": lambda ground, is_treated: (1, 0),
    "larger": lambda ground, is_treated: (1 + LIFT * is_treated, 0),
    "reorder": lambda ground, is_treated: (1 + 2 * LIFT * (is_treated & ground.had_met), 0),
    "discovery": lambda ground, is_treated: (1, LIFT * is_treated),
    "diversion": lambda ground, is_treated: (1 - LIFT * is_treated, LIFT * is_treated),
    "boost": _boost,
    "sold_out": _sold_out,
    "response": lambda ground, is_treated: (1 + LIFT * ground.exposure(is_treated), 0),
}


def of_planting(name: str) -> Callable[[Log, int], Figures]:
    def study(log: Log, draws: int) -> Figures:
        ground = _ground(log)
        everyone = np.ones(len(ground.pairs.egos), np.bool_)
        truth = ground.planted(PLANTINGS[name], everyone).micros.sum() / ground.pairs.micros.sum() - 1
        planted, nothing = _headlines(log, name, draws), _headlines(log, "nothing", draws)
        row = judged(planted, round(float(truth), 5))
        if name == "nothing":
            return row
        estimate = _paired_estimate(planted, nothing, truth)
        # The demo has alters who could never be treated, and the estimate can only assume that they respond alike.
        return row | {"estimate": estimate.unclaimed() if log.name == "demo" else estimate}

    return study


@cache
def _ground(log: Log) -> Ground:
    """Real logs are cut to the egos and alters that were known before the start. The demo's is taken whole."""
    rows, graph = log.rows, log.graph
    is_known = np.isin(rows.egos, graph.ego_keys) & np.isin(rows.alters, graph.alter_keys)
    return Ground(log if log.name == "demo" else replace(log, rows=rows.only(is_known | (rows.days < 0))))


@cache
def _headlines(log: Log, name: str, draws: int) -> list[EffectRow]:
    ground, found = _ground(log), []
    for trial in trials(ground.log, ground.log.population(), draws):
        rows = ground.planted(PLANTINGS[name], trial.arms_served(ground.pairs) == 1)
        found += trial.analyze(trial.observations(rows, {AMOUNT: rows.micros})).of(EffectRow)
    return found


def _paired_estimate(planted: list[EffectRow], nothing: list[EffectRow], truth: float) -> Figure:
    """Gives the median lift, with each draw's taken against its own with nothing planted.

    That removes most of the noise.
    """
    lifts = np.array([[row.effect.relative_lift for row in rows] for rows in (planted, nothing)], np.float64)
    lifts = lifts[:, np.isfinite(lifts).all(axis=0) & (lifts[1] > -1)]
    if lifts.shape[1] < len(planted) / 4:
        return Figure("too weak")
    paired = (1 + lifts[0]) / (1 + lifts[1]) - 1
    error = np.subtract(*np.quantile(paired, [0.75, 0.25])) / np.sqrt(len(paired))
    figure = Figure(float(np.median(paired)), truth - NEAR, truth + NEAR, float(error), "+.1%")
    # Where many draws give no estimate, those that do are no fair sample, and nothing is claimed of them.
    return figure if len(paired) > 0.75 * len(planted) else figure.unclaimed()
