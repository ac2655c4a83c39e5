{{ egocluster.freeze("backtest_edges") }}
