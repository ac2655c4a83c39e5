{{ egocluster.iteration(14) }}
