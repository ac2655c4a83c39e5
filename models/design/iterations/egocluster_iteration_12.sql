{{ egocluster.iteration(12) }}
