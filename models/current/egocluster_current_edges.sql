{{ egocluster.current_for_python("edges") }}
