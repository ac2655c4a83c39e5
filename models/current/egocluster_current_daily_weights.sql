{{ egocluster.current_for_python("daily_weights") }}
