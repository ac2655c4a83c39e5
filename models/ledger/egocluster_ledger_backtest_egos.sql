{{ egocluster.freeze("backtest_egos") }}
