"""Give the replay kernel the real draws, and compare it with the SQL models to the last bit."""

import duckdb

from egocluster.graph.draws import real_draw
from egocluster.graph.replay import Replayer
from egocluster.steps import inputs


def assert_kernel_agrees(warehouse):
    with duckdb.connect(warehouse.database) as connection:
        experiment, egos, edges = (
            connection.table(f"egocluster_current_{name}").to_arrow_table()
            for name in ("experiment", "egos", "edges")
        )
    settings, egos = inputs.read_settings(experiment), inputs.population(egos)
    design, ids = inputs.current_design(settings, egos, edges), egos["ego_id"].to_pylist()
    draw, replayer = real_draw(design, settings["experiment_id"], ids), Replayer(design, seed=0)
    replay, exposures = replayer.run_draw(draw), replayer.exposures(draw)

    summary = [row for row in warehouse.mart("iteration_summary") if row["variant"] == "all"]
    assert [row["iteration"] for row in summary if row["is_selected"]] == replay.selected.tolist()
    for name in ("loss_rate", "ego_coverage", "alter_coverage"):
        assert [row[name] for row in summary] == getattr(replay, name)[0].tolist(), name
    assert {
        (row["iteration"], row["ego_id"], row["variant"]) for row in warehouse.mart("ego_iterations")
    } == {
        (iteration, ego, "treatment" if side > 0 else "control")
        for iteration in range(len(summary))
        for ego, side in zip(ids, replay.sides(iteration)[0], strict=True)
        if side
    }
    assigned = {row["ego_id"]: row for row in warehouse.mart("ego_assignments")}
    assert [assigned[ego]["treated_share"] for ego in ids] == exposures.shares[0].tolist()
    assert [assigned[ego]["treated_alters"] for ego in ids] == exposures.alters[0].tolist()
