"""What the analysis models read: the real draw, its exposure, the outcomes and the replays."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.special import bdtr

from egocluster.checks import CHECKS
from egocluster.dbt_models import inputs, replay_table
from egocluster.dbt_models.current import Current
from egocluster.engines import Relation
from egocluster.errors import InputError
from egocluster.graph.draws import seed_of, seeded_arms
from egocluster.graph.results import StoredReplays
from egocluster.graph.sorting import positions
from egocluster.settings import Settings
from egocluster.stats.arrays import Flags, Floats, Ints, divide
from egocluster.stats.assignment import Assignment, Redraws
from egocluster.stats.metrics import Columns, Metric, Values, columns_by_ego, ego_metrics, outcome_values

MOST_QUIET = 0.05


@dataclass(frozen=True, eq=False)
class Observed:
    settings: Settings
    egos: pa.Table
    """The population, in the order of every array here."""
    assignment: Assignment
    network_size: Floats
    """Each ego's number of alters on the graph that exposure is taken on."""
    metrics: list[Metric]
    outcomes: Columns
    replays: StoredReplays

    @property
    def redraws(self) -> Redraws:
        seed, shares = seed_of(self.settings["experiment_id"]), inputs.rules_of(self.settings).shares
        leaders = np.unique(self.assignment.units[self.assignment.drawn])
        units = np.searchsorted(leaders, self.assignment.units)

        def sides(numbers: range) -> Ints:
            kept, arms = (
                self.replays.kept.words(numbers),
                seeded_arms(seed, numbers, len(leaders), shares)[:, units],
            )
            return np.stack([kept & ~np.bitwise_or.reduce(arms), kept & arms[0]])

        return Redraws(len(self.replays.kept), sides)

    @property
    def missing_is_zero(self) -> bool:
        return bool(self.settings["missing_outcome"] == "zero")

    @property
    def why_replays_do_not_apply(self) -> str | None:
        return why_replays_do_not_apply(self.settings, units_by_arm(self.settings, self.egos))

    @property
    def why_differences_mislead(self) -> str | None:
        """The paper's estimators take two variants whose egos are alike, and all of their alters as served."""
        rules = inputs.rules_of(self.settings)
        if rules.randomise == "alters":
            reason = "take egos that have a variant"
        elif len(rules.shares) > 2:
            reason = "take two variants"
        elif not rules.is_even_split and draw_decides_who_stays(self.settings):
            reason = "take equal shares, or pruning that is blind to the draw"
        elif not inputs.ramp_of(self.settings).is_full:
            reason = "take full traffic throughout"
        else:
            return None
        return f"The differences between variants {reason}. Use the estimator rollout."

    @property
    def why_lifts_mislead(self) -> str | None:
        """An effect per unit of later exposure is that of the active egos, and a level or a total is of all."""
        quiet = (
            float(np.mean(self.network_size[self.assignment.inside] == 0))
            if self.assignment.inside.any()
            else 0
        )
        if quiet <= MOST_QUIET:
            return None
        return (
            f"{quiet:.0%} of these egos had no interaction in the experiment, and the estimate is the effect on the "
            "others. So it gives no lift or total: use the estimator rollout."
        )

    def values(self, metric: Metric) -> Values:
        drawn = self.assignment.drawn
        needed = drawn if draw_decides_who_stays(self.settings) else self.assignment.inside
        return outcome_values(
            metric, self.outcomes, drawn=drawn, needed=needed, missing_is_zero=self.missing_is_zero
        )


def draw_decides_who_stays(settings: Settings) -> bool:
    rules = inputs.rules_of(settings)
    prunes = rules.iterations > 0 and rules.step > 0 and rules.selected_iteration != 0
    return prunes and rules.pruning == "realised"


def read_observed(
    current: Current, *, egos: Relation, later_edges: Relation, outcomes: Relation, replays: Relation
) -> Observed | None:
    """None while the experiment has no outcomes."""
    settings = current.settings
    population = inputs.population(current.read(egos))
    columns = columns_by_ego(current.read(outcomes), population["ego_id"])
    if not columns:
        return None
    replayed = read_replays(current, replays)
    if settings["exposure_graph"] == "since_start":
        share, alters, sizes = _later_exposure(population, current.read(later_edges))
    else:
        share = divide(
            whole(population, "treated_micros"),
            whole(population, "total_micros") + whole(population, "aside_micros"),
        )
        alters, sizes = (
            whole(population, name).astype(np.float64) for name in ("treated_alters", "network_size")
        )
    real = Assignment(
        units=positions(whole(population, "ego_key"), whole(population, "unit_key", -(2**62))).astype(
            np.int64
        ),
        treated=equals(population, "variant", inputs.variants_of(settings)[0]),
        inside=equals(population, "status", "in_experiment"),
        share=share,
        alters=alters,
    )
    metrics = ego_metrics(settings["metrics"], columns)
    return Observed(settings, population, real, sizes, metrics, columns, replayed)


def read_replays(current: Current, replays: Relation) -> StoredReplays:
    table = current.read(replays)
    if not table.num_rows or table["made_from"][0].as_py() != current.row.get("made_from"):
        raise InputError(
            "egocluster_replays was built for another design or other settings. Select it as well."
        )
    if problem := table["problem"][0].as_py():
        raise InputError(problem)
    return replay_table.unpack(table)


def units_by_arm(settings: Settings, population: pa.Table) -> Ints:
    is_leader = whole(population, "unit_key", -1) == whole(population, "ego_key")
    names = ["control", *inputs.variants_of(settings)]
    return np.array([equals(population, "variant", name)[is_leader].sum() for name in names])


def why_replays_do_not_apply(settings: Settings, units: Ints) -> str | None:
    """Replays draw in the declared shares, so they say nothing of a draw that the check `sample_ratio` rejects."""
    names, shares = ["control", *inputs.variants_of(settings)], np.array(inputs.rules_of(settings).shares)
    tails = np.minimum(bdtr(units, units.sum(), shares), bdtr(units.sum() - units, units.sum(), 1 - shares))
    if 2 * (len(names) if len(names) > 2 else 1) * tails.min() >= CHECKS["sample_ratio"].limits["p_value"]:
        return None
    split = ", ".join(f"{count} in {name}" for count, name in zip(units, names, strict=True))
    return (
        f"The units are split {split}, and inference by replay holds only for a draw in the declared shares. "
        "Design again with a fair draw, or with this one's shares in variants."
    )


def whole(table: pa.Table, column: str, missing: int = 0) -> Ints:
    return np.asarray(table[column].cast(pa.int64()).fill_null(missing), np.int64)


def equals(table: pa.Table, column: str, value: str) -> Flags:
    return np.asarray(pc.equal(table[column].cast(pa.string()), value).fill_null(False), np.bool_)


def _later_exposure(population: pa.Table, edges: pa.Table) -> tuple[Floats, Floats, Floats]:
    """Each ego's treated share, treated alters and alters in the experiment's own period; 0 with no edge."""
    egos = positions(whole(population, "ego_key"), whole(edges, "ego_key"))
    known = egos >= 0
    micros, treated = whole(edges, "micros")[known], (whole(edges, "arm") > 0)[known].astype(np.int64)

    def sums(values: Ints) -> Floats:
        totals = np.zeros(len(population), np.int64)
        np.add.at(totals, egos[known], values)
        return totals.astype(np.float64)

    return divide(sums(micros * treated), sums(micros), 0.0), sums(treated), sums(np.ones_like(micros))
