{{ egocluster.iteration(9) }}
