"""What the manual claims of a figure, and the tables that show whether it holds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from egocluster.analysis.results import Effect, EffectRow
from validation.trials import DRAWS_PER_POOL, REPLAYS

ALPHA = 0.05
COVERAGE = 0.93

ERRORS = 3
"""How many standard errors of the simulation count as within its error."""


@dataclass(frozen=True)
class Figure:
    """A measured figure, and the range that is claimed for it. With no range it is only shown."""

    value: float | str
    low: float = -math.inf
    high: float = math.inf
    error: float = 0.0
    """The simulation's standard error."""
    form: str = ".2f"

    @property
    def holds(self) -> bool:
        if isinstance(self.value, str) or (math.isinf(self.low) and math.isinf(self.high)):
            return True
        return self.low - ERRORS * self.error <= self.value <= self.high + ERRORS * self.error

    def unclaimed(self) -> "Figure":
        return Figure(self.value, form=self.form)

    def __str__(self) -> str:
        text = self.value if isinstance(self.value, str) else format(self.value, self.form)
        return text if self.holds else f"**{text}, not as claimed**"


Figures = dict[str, Figure]
"""One row of a table, by column."""


def rate(events: Sequence[bool], low: float = -math.inf, high: float = math.inf) -> Figure:
    """How often something happened. Draws that share a pool of replays share its error."""
    pools = math.ceil(len(events) / DRAWS_PER_POOL)
    claimed = next((end for end in (low, high) if math.isfinite(end)), 0)
    error = math.sqrt(claimed * (1 - claimed) * (1 / len(events) + 1 / (pools * REPLAYS)))
    return Figure(sum(events) / len(events), low, high, error, ".1%")


def rejects(p_value: float | None) -> bool:
    return p_value is not None and p_value <= ALPHA


def false_positives(effects: Sequence[Effect]) -> Figure:
    return rate([rejects(effect.p_value) for effect in effects], high=ALPHA)


def covers(effect: Effect, lift: float) -> bool:
    """An unbounded interval's missing end is an open one. An effect with no interval at all covers nothing."""
    low, high = effect.relative_ci_low, effect.relative_ci_high
    if effect.relative_lift is None and not effect.is_unbounded:
        return False
    return (low is None or low <= lift) and (high is None or lift <= high)


def covered(effects: Sequence[Effect], lift: float) -> Figure:
    return rate([covers(effect, lift) for effect in effects], low=COVERAGE)


def judged(headlines: Sequence[EffectRow], truth: float) -> Figures:
    """Counts how often the interval covers the truth, and how often the finding is the one that leads to `ship`."""
    effects, ships = [row.effect for row in headlines], [row.finding.finding == "better" for row in headlines]
    return {
        "truth": Figure(truth, form="+.1%"),
        "covered": covered(effects, truth),
        "unbounded": rate([effect.is_unbounded for effect in effects]),
        "ship": rate(ships, high=ALPHA) if truth <= 0 else rate(ships),
    }


def recovered(effects: Sequence[Effect], untouched: Sequence[Effect], lift: float) -> Figure:
    """The median estimate over the truth. Each is taken against the same draw's with no effect, which has its noise."""
    gains = [
        ((1 + planted.relative_lift) / (1 + plain.relative_lift) - 1) / lift
        for planted, plain in zip(effects, untouched, strict=True)
        if planted.relative_lift is not None and plain.relative_lift is not None and plain.relative_lift > -1
    ]
    if len(gains) < len(effects) / 2:
        return Figure("too weak")
    spread = np.subtract(*np.quantile(gains, [0.75, 0.25]))
    figure = Figure(float(np.median(gains)), 0.9, 1.1, float(spread / math.sqrt(len(gains))))
    # If many draws give no estimate, those that do are no fair sample.
    return figure if len(gains) >= 0.75 * len(effects) else figure.unclaimed()


def markdown(table: Mapping[str, Figures]) -> str:
    columns = list(dict.fromkeys(name for row in table.values() for name in row))
    lines = [["data", *columns], ["---"] * (1 + len(columns))]
    lines += [[name, *(str(row.get(column, "")) for column in columns)] for name, row in table.items()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def broken(row: Figures) -> list[str]:
    """The columns whose figures are not as claimed."""
    return [column for column, figure in row.items() if not figure.holds]
