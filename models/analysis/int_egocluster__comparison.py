"""Every design, tried on the main experiment's graph."""


def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.dbt_models.models import comparison

    return comparison(session, dbt.ref("int_egocluster__experiments"))
