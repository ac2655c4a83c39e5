{{ egocluster.iteration(18) }}
