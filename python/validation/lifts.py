"""Whether `rollout` finds planted lifts, and as often as `mde_rollout` says."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from egocluster.graph.design import Design, Rules
from egocluster.graph.replay import Replayer
from egocluster.analysis.rollout.backtest import WEIGHT
from egocluster.analysis.rollout.breakdowns.by_size import BySize
from egocluster.analysis.rollout.instrument import Question
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.arrays import Floats
from egocluster.analysis.results import Effect
from validation.claims import Figure, rate
from validation.markets import Market
from validation.trials import ALPHA, LIFT, POWER, Trial, pools

PLANTINGS = ("larger", "more", "response")
GRID = np.geomspace(0.01, 20, 150)


@dataclass(frozen=True, eq=False)
class Detection:
    """Asks at which lifts of the GRID larger interactions would be found. Their sums are linear in the lift."""

    nothing: Measurement

    @property
    def exposure(self) -> Exposure:
        return self.nothing.exposure

    def columns(self) -> Floats:
        return self.nothing.columns()

    def answer(self, sums: Floats) -> tuple[Effect, Floats]:
        sizes = np.abs(sums[0, :, :1] + GRID * sums[0, :, 1:2])
        return self.nothing.look(sums, 0).effect(ALPHA), (sizes >= sizes[0]).mean(axis=0) <= ALPHA


def covers(effect: Effect, lift: float) -> bool:
    """A missing end is an open one."""
    low, high = effect.relative_ci_low, effect.relative_ci_high
    if effect.relative_lift is None and not effect.is_unbounded:
        return False
    return (low is None or low <= lift) and (high is None or lift <= high)


def recovered(effects: list[Effect], nothing: list[Effect], lift: float = LIFT) -> Figure:
    """The median lift over the truth, each taken against the same draw's with no effect, which removes its noise."""
    pairs = [(it.relative_lift, null.relative_lift) for it, null in zip(effects, nothing, strict=True)]
    gains = np.array([found - null for found, null in pairs if found is not None and null is not None]) / lift
    spread = np.subtract(*np.quantile(gains, [0.75, 0.25]))
    return Figure(float(np.median(gains)), 0.9, 1.1, float(spread / math.sqrt(len(gains))))


def planted(market: Market, draws: int) -> dict[str, Figure]:
    sizes = np.log(market.graph.totals)
    halving = LIFT * (1 - (sizes - sizes.min()) / np.ptp(sizes) / 2)
    truth = float(halving @ market.later.totals / 1e6 / len(sizes))

    def questions(trials: list[Trial]) -> Iterator[Question[Any]]:
        for trial in trials:
            yield Detection(trial.nothing())
            yield from (getattr(trial, name)() for name in PLANTINGS)
            yield BySize(trial.larger(halving), market.history.size_classes, ALPHA)

    found = [
        answer
        for instrument, trials in pools(market, market.design(market.graph, Rules()), draws)
        for answer in instrument.answers(questions(trials))
    ]
    nothing, detected = zip(*found[::5], strict=True)
    row = {"false positives": rate([(it.p_value or 1) <= ALPHA for it in nothing], ALPHA, ALPHA)}
    for place, name in enumerate(PLANTINGS, 1):
        effects = [by_arm[0].effect(ALPHA) for by_arm in found[place::5]]
        row[f"{name}: recovered"] = recovered(effects, list(nothing))
        row[f"{name}: covered"] = rate([covers(it, LIFT) for it in effects], 0.93, 0.97)
    totals = [by_arm[0].effect for by_arm in found[4::5]]
    row["total covered"] = rate(
        [(it.ci_low or -math.inf) <= truth <= (it.ci_high or math.inf) for it in totals], 0.9
    )
    row["unbounded"] = rate([it.is_unbounded for it in nothing])
    really = next(iter(GRID[np.mean(detected, axis=0) >= POWER]), math.inf)
    promised = promise(market, market.design(market.backtest.history.graph, Rules()))
    return row | {
        "lift found": Figure(really),
        "mde_rollout": Figure(promised, really / 1.5, really * 1.5, 0.05 * promised),
    }


def promise(market: Market, design: Design) -> float:
    """`mde_rollout` of a design on the backtest's graph."""
    replays = Replayer(design, 0, market.backtest.held_out, probe=market.backtest).run(range(256))
    assert replays.probed is not None
    return market.backtest.detectable(replays.at_selected(replays.probed), ALPHA, POWER)[WEIGHT] or math.nan
