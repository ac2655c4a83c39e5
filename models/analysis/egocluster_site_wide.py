"""Site-wide impact, its strata and its sensitivity."""


def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.steps.site_wide import site_wide

    return site_wide(
        session,
        experiment=dbt.ref("egocluster_current_experiment"),
        egos=dbt.ref("egocluster_current_egos"),
        later_edges=dbt.ref("egocluster_later_edges"),
        outcomes=dbt.ref("stg_egocluster__outcomes"),
        replays=dbt.ref("egocluster_replays"),
        features=dbt.ref("egocluster_current_features"),
        affected=dbt.ref("egocluster_affected_egos"),
    )
