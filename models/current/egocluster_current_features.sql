{{ egocluster.current_for_python("features") }}
