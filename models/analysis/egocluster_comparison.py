def model(dbt, session):
    dbt.ref("egocluster_python")
    from egocluster.steps.comparison import comparison

    return comparison(
        session,
        experiment=dbt.ref("egocluster_current_experiment"),
        egos=dbt.ref("egocluster_current_egos"),
        edges=dbt.ref("egocluster_current_edges"),
        backtest_egos=dbt.ref("egocluster_current_backtest_egos"),
        backtest_edges=dbt.ref("egocluster_current_backtest_edges"),
        baseline=dbt.ref("egocluster_current_baseline"),
        daily_weights=dbt.ref("egocluster_current_daily_weights"),
    )
