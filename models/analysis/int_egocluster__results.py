"""Everything that `analyze` finds, for each experiment that has outcomes."""


def model(dbt, session):
    dbt.ref("int_egocluster__observed_pairs")
    from egocluster.dbt_models.models import results

    return results(session, dbt.ref("int_egocluster__experiments"), dbt.ref("egocluster_replays"))
