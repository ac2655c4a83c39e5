"""What each design could detect, and whether its exposure lasts, at every iteration."""


def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.dbt_models.models import backtest

    return backtest(session, dbt.this, dbt.ref("int_egocluster__experiments"))
