"""One design at one parameter, as the comparison reports it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from egocluster.analysis.paper.power import Power, Structure


@dataclass(frozen=True)
class Candidate:
    design: str
    parameter: str
    note: str
    structure: Structure = field(default_factory=Structure)
    powers: Mapping[str | None, Power] = field(default_factory=dict)
    """By metric."""
    bias: float | None = 0.0
    """The estimate over the truth, less 1, for an effect in proportion to `treated_share`. Dividing by the
    measured contrast, as `full_exposure` does, leaves none."""
    iteration: int | None = None
    loss_cap: float | None = None
    settings: str | None = None
    """What to set to launch it; None if it cannot be launched."""
    is_bernoulli_rival: bool = False
    """Whether it needs only a coin per alter, and its `mde` can be set against a recommended design's."""
