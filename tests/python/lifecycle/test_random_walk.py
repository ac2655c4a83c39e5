"""Seeded walks through all that a team does to a ledger. What a launched experiment serves never changes.

WALKS and STEPS in the environment make the run longer, and FIRST_WALK moves its seeds. Odd seeds run on
Postgres, and even ones on DuckDB.
"""

import os
import random
from contextlib import ExitStack, suppress

import pytest

from support.awkward import awkward_graph
from support.project import DbtFailed, Warehouse
from support.reference import u
from warehouses.postgres import Postgres, server
from warehouses.targets import TARGETS, Targets

pytestmark = pytest.mark.walk

FIRST, WALKS, STEPS = (int(os.getenv(*it)) for it in (("FIRST_WALK", 1), ("WALKS", 1), ("STEPS", 10)))
PARTS = ("alters", "egos", "edges", "experiments", "iteration_summary", "phases", "newcomers")
MODELS = (
    *(
        "int_egocluster__draft_edges",
        "int_egocluster__draw",
        "int_egocluster__draft",
        "int_egocluster__launch",
    ),
    *(f"egocluster_ledger_{part}" for part in PARTS),
    *("egocluster__alter_assignments", "egocluster__experiments", "egocluster__serving"),
)
VARIANTS = ({"control": 0.4, "b": 0.3, "c": 0.3}, None, {"control": 0.7, "b": 0.3})
DAMAGE = (
    "drop table {table} cascade",
    "delete from {table}",
    "insert into {table} select * from {table}",
    "update {table} set draft_id = 'lost'",
    "update {target}.egocluster_ledger_alters set variant = 'control'",
)


class Walk:
    """Each public method is one kind of step. Any run may be refused; `check` says what none may do."""

    def __init__(self, targets, seed):
        self.targets, self.random = targets, random.Random(seed)
        self.served = {name: {} for name in TARGETS}
        """By target and experiment, the rows that were first served."""
        self.variants = {name: {} for name in TARGETS}
        """By target, experiment and alter, the variant that the mart `serving` first gave."""
        self.new_data("prod")
        for name in TARGETS:
            targets.run(name, "parse")

    def new_data(self, target):
        self.targets.engine.load(
            **awkward_graph(
                self.random.randrange(1000),
                egos=40,
                alters=self.random.randrange(60, 200),
                rows=300,
                later_days=9,
            )
        )

    def design(self, target):
        self.targets.run(target, experiment_id=self.random.choice("ab"))

    def launch(self, target):
        self.targets.run(target, **self._launching())

    def ramp(self, target):
        """It adds newcomers too."""
        self.new_data(target)
        name, traffic = (
            self.random.choice(sorted(self.served[target]) or "a"),
            self.random.choice([0, 0.2, 0.6, 1]),
        )
        self.targets.run(target, experiment_id=name, traffic=traffic, monitor=True)
        now = {
            it["alter_id"]
            for it in self.targets.rows(target, "egocluster__serving")
            if it["experiment_id"] == name
        }
        for row in self.served[target].get(name, []):
            assert (row["alter_id"] in now) == (
                u(name, "traffic", row["unit_id"]) < traffic if row["unit_id"] else traffic == 1
            )

    def stop(self, target):
        """Under a registry that has a traffic of its own. The next plain run must not undo it."""
        if not self.served[target]:
            return
        name = self.random.choice(sorted(self.served[target]))
        registry = {other: {"traffic": 0.5} for other in self.served[target]}
        for settings in ({}, {"traffic": 0}, {}):
            self.targets.run(target, experiment_id=name, experiments=registry, **settings)
        assert name not in {row["experiment_id"] for row in self.targets.rows(target, "egocluster__serving")}

    def launch_from_registry(self, target):
        """Its dates are its own."""

        def dates():
            rows = self.targets.rows(target, "egocluster__experiments")
            return {
                row["experiment_id"]: row["ends_at"]
                for row in rows
                if row["experiment_id"] in self.served[target]
            }

        before, registry = dates(), {name: {} for name in (*self.served[target], "c")}
        self.targets.run(target, experiment_id=None, experiments=registry, launch="c", ends_at="2999-01-01")
        assert {name: end for name, end in dates().items() if name != "c"}.items() <= before.items()

    def kill(self, target):
        self.targets.kill(target, self.random.choice(MODELS), **self._launching())

    def run_some(self, target):
        self.new_data(target)
        chosen = [self.random.choice(["{}", "{}+", "+{}"]).format(it) for it in self.random.sample(MODELS, 3)]
        flag = self.random.choice(["", "", "--empty", "--full-refresh", "--defer"])
        self.targets.run(target, f"run {flag} --select {' '.join(chosen)}", **self._launching())

    def retry(self, target):
        self.targets.run(target, "retry")

    def clone(self, target):
        with suppress(DbtFailed):
            self.targets.run(target, self.random.choice(["clone", "clone --full-refresh"]))
        with suppress(DbtFailed):
            self.launch(target)
        self.targets.run(target, "run-operation egocluster.drop_ledger_views")

    def damage(self, target):
        """A run on the damaged ledger must serve nothing else. Then it is restored, and must run again."""
        if not self.served[target]:
            return
        tables = [f"{target}.egocluster_ledger_{part}" for part in PARTS]
        for number, table in enumerate(tables):
            self.targets.execute(f"create table files.backup_{number} as select * from {table}")
        statement = self.random.choice(DAMAGE).format(table=self.random.choice(tables), target=target)
        self.targets.execute(statement)
        self.new_data(target)
        with suppress(DbtFailed):
            self.targets.run(target, experiment_id=self.random.choice(sorted(self.served[target])))
        self.check()
        for number, table in enumerate(tables):
            self.targets.execute(
                f"drop table if exists {table} cascade; create table {table} as select * from files.backup_{number};"
                f"drop table files.backup_{number}"
            )

    def _launching(self):
        name = self.random.choice("ab")
        return {"experiment_id": name, "launch": name, "traffic": self.random.choice([None, 0.5])}

    def _assignments(self, target, name):
        rows = self.targets.rows(target, "egocluster__alter_assignments")
        return [row for row in rows if row["experiment_id"] == name]

    def check(self):
        for target, served in self.served.items():
            for name, rows in served.items():
                assert self._assignments(target, name) == rows, f"'{name}' changed in {target}"
            for row in self.targets.rows(target, "egocluster__serving") if served else []:
                assert (
                    self.variants[target].setdefault((row["experiment_id"], row["alter_id"]), row["variant"])
                    == row["variant"]
                )

    def step(self, kind, target):
        [other] = set(TARGETS) - {target}
        before, is_whole = self.targets.stored(other), False
        with suppress(DbtFailed):
            getattr(self, kind)(target)
            is_whole = kind in ("design", "launch")
        after = self.targets.stored(other)
        changed = [
            name for name, (how, _) in before.items() if how != "VIEW" and after.get(name) != before[name]
        ]
        assert changed == [], f"{kind} in {target} wrote to {other}"
        self.check()
        if is_whole:  # A whole run has ended well, so its marts are what is served from now on.
            for row in self.targets.rows(target, "egocluster__experiments"):
                if row["state"] != "draft":
                    name = row["experiment_id"]
                    assert self.served[target].setdefault(name, self._assignments(target, name))


@pytest.mark.parametrize("seed", range(FIRST, FIRST + WALKS))
def test_what_a_launched_experiment_serves_never_changes(seed, tmp_path):
    with ExitStack() as stack:
        engine = Postgres(tmp_path, stack.enter_context(server())) if seed % 2 else Warehouse(tmp_path)
        walk = Walk(
            Targets(
                engine, iterations=1, as_of="2026-04-01", newcomers="follow", variants=VARIANTS[seed % 3]
            ),
            seed,
        )
        kinds = [
            "design",
            "launch",
            "ramp",
            "kill",
            "run_some",
            "retry",
            "clone",
            "damage",
            "stop",
            "launch_from_registry",
        ]
        # Every kind comes up once before any comes up again.
        plan = [kind for _ in range(STEPS) for kind in walk.random.sample(kinds, len(kinds))][:STEPS]
        for kind, target in [("kill", "prod"), ("launch", "prod")] + [
            (kind, "prod" if kind in ("damage", "ramp", "stop") else walk.random.choice(TARGETS))
            for kind in plan
        ]:
            print(kind, target)
            walk.step(kind, target)

        assert walk.served["prod"]
        for name in walk.served["prod"]:  # Refusing everything would keep the invariant too.
            walk.targets.run("prod", experiment_id=name)
        walk.check()
