{{ egocluster.iteration(6) }}
