def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.dbt_models.models import groups

    return groups(
        session,
        settings=dbt.ref("int_egocluster__draft_settings"),
        population=dbt.ref("int_egocluster__population"),
        edges=dbt.ref("int_egocluster__draft_edges"),
    )
