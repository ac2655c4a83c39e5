"""The effect on each metric, by four estimators."""


def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.steps.effects import effects

    return effects(
        session,
        experiment=dbt.ref("egocluster_current_experiment"),
        egos=dbt.ref("egocluster_current_egos"),
        later_edges=dbt.ref("egocluster_later_edges"),
        outcomes=dbt.ref("stg_egocluster__outcomes"),
        replays=dbt.ref("egocluster_replays"),
        baseline=dbt.ref("egocluster_current_baseline"),
    )
