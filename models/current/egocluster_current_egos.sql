{{ egocluster.current_for_python("egos") }}
