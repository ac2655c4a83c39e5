{{ egocluster.iteration(16) }}
