{{ egocluster.freeze("iteration_summary") }}
