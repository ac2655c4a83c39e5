"""The paper's low and high site-wide figures: vary who is affected, and whether downstream effects count."""

from dataclasses import dataclass

import numpy as np

from egocluster.stats.arrays import Floats
from egocluster.stats.stratum_effects import StratumEffects


@dataclass(frozen=True)
class Scenario:
    total: float
    description: str


def totals(effects: StratumEffects, affected: Floats, affected_name: str) -> list[Scenario]:
    """The total effect on a narrow, the usual and a wide population. `affected` counts egos by stratum."""
    used = effects.supported
    effect, population = effects.effect[used], effects.mass[used]
    supported = float(np.sum(effect * population))
    return [
        Scenario(
            float(np.sum(effect * affected[used])),
            f"Only {affected_name} in the supported strata gain or lose",
        ),
        Scenario(supported, "Every ego in the supported strata gains or loses"),
        Scenario(
            supported * float(effects.mass.sum() / population.sum()),
            "The unsupported strata gain or lose as much per ego as the rest",
        ),
    ]


def bounds(
    own: list[Scenario], downstream: list[Scenario] | None, name: str | None
) -> tuple[Scenario, Scenario]:
    """The lowest and the highest total, with and without that of the downstream metric called `name`."""
    scenarios = [Scenario(one.total, f"{one.description}.") for one in own]
    if downstream is not None:
        scenarios += [
            Scenario(one.total + other.total, f"{one.description}, and the effect on {name} is added.")
            for one, other in zip(own, downstream, strict=True)
        ]
    return min(scenarios, key=lambda one: one.total), max(scenarios, key=lambda one: one.total)
