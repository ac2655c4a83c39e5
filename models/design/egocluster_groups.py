def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.steps.groups import groups

    return groups(
        session,
        settings=dbt.ref("egocluster_settings"),
        population=dbt.ref("egocluster_population"),
        edges=dbt.ref("egocluster_draft_edges"),
    )
