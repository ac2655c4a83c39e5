"""What an analysis gives.

A row's fields are the columns of the mart of the same name, where docs/marts.md describes them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, ClassVar, Protocol, TypeVar

from egocluster.analysis.inference.multiplicity import holm_adjusted


@dataclass(frozen=True)
class Effect:
    """One estimate, in the metric's units and as a lift. Wherever a number is None, `note` says why."""

    estimator: str
    adjustment: str
    inference: str
    estimate: float | None = None
    std_error: float | None = None
    ci_low: float | None = None
    ci_high: float | None = None
    is_unbounded: bool = False
    p_value: float | None = None
    p_adjusted: float | None = None
    relative_lift: float | None = None
    relative_ci_low: float | None = None
    relative_ci_high: float | None = None
    divisor: float | None = None
    t_test_false_positive_rate: float | None = None
    control_level: float | None = None
    effective_egos: float | None = None
    note: str | None = None

    def negated(self) -> "Effect":
        """The effect on the metric with the opposite sign."""
        sources = {name: name for name in ("estimate", "relative_lift", "control_level")}
        for low, high in (("ci_low", "ci_high"), ("relative_ci_low", "relative_ci_high")):
            sources |= {low: high, high: low}
        return replace(
            self, **{name: (value := getattr(self, source)) and -value for name, source in sources.items()}
        )

    def with_note(self, note: str | None) -> "Effect":
        return replace(self, note=" ".join(filter(None, (self.note, note))) or None)


@dataclass(frozen=True)
class Subject:
    """What a row is about: one metric and variant, and how far the metric's data reach."""

    metric: str
    variant: str
    alpha: float
    role: str | None = None
    direction: str | None = None
    cap_quantile: float | None = None
    is_ratio: bool | None = None
    scale: str | None = None
    days: int | None = None
    is_final: bool | None = None
    data_through: str | None = None
    basis: str = "egos"


@dataclass(frozen=True)
class Finding:
    """What an effect means for the decision, and the interval of the lift that this was judged by."""

    finding: str | None = None
    verdict_ci_low: float | None = None
    verdict_ci_high: float | None = None
    withheld_for: str | None = None


@dataclass(frozen=True)
class Parts:
    """The three parts of a lift that was measured by pairs, and what a plain test of the alters would say."""

    direct_lift: float | None = None
    direct_ci_low: float | None = None
    direct_ci_high: float | None = None
    spillover_lift: float | None = None
    spillover_ci_low: float | None = None
    spillover_ci_high: float | None = None
    rivalry_lift: float | None = None
    rivalry_ci_low: float | None = None
    rivalry_ci_high: float | None = None
    is_rivalry_undecided: bool | None = None
    alter_test_lift: float | None = None
    alter_test_ci_low: float | None = None
    alter_test_ci_high: float | None = None
    never_treated_share: float | None = None


class Row(Protocol):
    """A dataclass. A field that is itself a dataclass stands for all of that one's fields."""

    table: ClassVar[str]


@dataclass(frozen=True)
class EffectRow:
    table: ClassVar[str] = "effects"

    subject: Subject
    effect: Effect
    is_headline: bool = False
    finding: Finding = Finding()
    control_egos: int | None = None
    treatment_egos: int | None = None
    parts: Parts = Parts()


@dataclass(frozen=True)
class AlterEffectRow:
    table: ClassVar[str] = "alter_effects"

    subject: Subject
    effect: Effect
    finding: Finding
    control_alters: int
    treatment_alters: int
    parts: Parts = Parts()
    is_headline: bool = True


@dataclass(frozen=True)
class Total:
    """An effect summed over egos."""

    total: float | None = None
    total_ci_low: float | None = None
    total_ci_high: float | None = None

    @classmethod
    def of(cls, effect: Effect, egos: int) -> "Total":
        return cls(*(figure and figure * egos for figure in (effect.estimate, effect.ci_low, effect.ci_high)))


@dataclass(frozen=True)
class Coverage:
    """Whom a site-wide figure speaks for."""

    population_egos: int
    supported_egos: int
    unsupported_share: float
    unsupported_weight_share: float
    too_large_share: float
    too_large_weight_share: float | None
    strata: int | None = None
    supported_strata: int | None = None
    extrapolated_share: float | None = None


@dataclass(frozen=True)
class ImpactRow:
    table: ClassVar[str] = "site_wide_impact"

    subject: Subject
    method: str
    effect: Effect
    total: Total
    coverage: Coverage
    analytic_ci_low: float | None = None
    analytic_ci_high: float | None = None
    bootstrap_ci_low: float | None = None
    bootstrap_ci_high: float | None = None


@dataclass(frozen=True)
class MetricRow:
    """What the checks need to know of one metric. It feeds no mart."""

    table: ClassVar[str] = "metrics"

    metric: str
    is_guessed: bool
    has_data: bool
    t_test_false_positive_rate: float | None = None
    has_total: bool | None = None
    unsupported_share: float | None = None
    unsupported_weight_share: float | None = None
    total_note: str | None = None


Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Results:
    """The rows of several tables."""

    rows: Sequence[Row] = field(default_factory=list)

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [row for row in self.rows if isinstance(row, kind)]

    def headline(self, metric: str, variant: str | None = None) -> EffectRow | AlterEffectRow:
        """The row that the verdict rests on, for one variant or else for the first."""
        headlines = (
            row for row in self.rows if isinstance(row, EffectRow | AlterEffectRow) and row.is_headline
        )
        return next(
            row
            for row in headlines
            if row.subject.metric == metric and variant in (None, row.subject.variant)
        )


def cells_of(row: Any) -> Iterator[tuple[str, Any]]:
    """A row's columns and their values, less those that are None."""
    for column in fields(row):
        value = getattr(row, column.name)
        if is_dataclass(value):
            yield from cells_of(value)
        elif value is not None:
            yield column.name, value


RowWithEffect = TypeVar("RowWithEffect", bound=Any)


def with_holm(rows: Sequence[RowWithEffect]) -> list[RowWithEffect]:
    """These rows, with each one's effect given its `p_adjusted` among them."""
    adjusted = holm_adjusted([row.effect.p_value for row in rows])
    return [
        replace(row, effect=replace(row.effect, p_adjusted=p)) for row, p in zip(rows, adjusted, strict=True)
    ]
