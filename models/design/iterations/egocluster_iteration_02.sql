{{ egocluster.iteration(2) }}
