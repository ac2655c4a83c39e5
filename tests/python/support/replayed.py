"""Give the replay kernel the real draws, and compare it with the SQL models to the last bit."""

import duckdb
import numpy as np

from egocluster.dbt_models.launches import StoredLaunch
from egocluster.dbt_models.tables import StoredExperiment
from egocluster.graph.draws import real_draw
from egocluster.graph.replay import Replayer


def assert_kernel_agrees(warehouse):
    with duckdb.connect(warehouse.database) as connection:
        [row] = connection.table("int_egocluster__experiments").to_arrow_table().to_pylist()
        stored = StoredLaunch(StoredExperiment(connection, row))
        design, ids, variants = stored.population.design, stored.egos["ego_id"].to_pylist(), stored.variants
    draw = real_draw(design, row["experiment_id"], ids)

    summary = [row for row in warehouse.mart("iteration_summary") if row["variant"] == "all"]
    left, shares, alters = set(), np.zeros(len(ids)), np.zeros(len(ids))
    for arm, variant in list(enumerate(variants))[1:]:
        replayer = Replayer(design, seed=0, treatment=arm)
        replay, exposures = replayer.run_draw(draw), replayer.exposures(draw)
        assert [row["iteration"] for row in summary if row["is_selected"]] == replay.selected.tolist()
        for name in ("loss_rate", "ego_coverage", "alter_coverage"):
            assert [row[name] for row in summary] == getattr(replay, name)[0].tolist(), name
        for iteration in range(len(summary)):
            sides = zip(ids, replay.sides(iteration)[0], strict=True)
            left |= {(iteration, ego, variant if side > 0 else "control") for ego, side in sides if side}
        shares, alters = shares + exposures.shares[0], alters + exposures.alters[0]

    assert {
        (row["iteration"], row["ego_id"], row["variant"]) for row in warehouse.mart("ego_iterations")
    } == left
    assigned = {row["ego_id"]: row for row in warehouse.mart("ego_assignments")}
    rounding = 1e-15 * (len(variants) - 2)
    assert np.abs([assigned[ego]["treated_share"] for ego in ids] - shares).max() <= rounding
    assert [assigned[ego]["treated_alters"] for ego in ids] == alters.tolist()
