"""The one set of replays of each design, which serves all of its metrics."""


def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.dbt_models.models import replays

    return replays(session, dbt.this, dbt.ref("int_egocluster__experiments"))
