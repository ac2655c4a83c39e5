{{ egocluster.current_for_python("backtest_edges") }}
