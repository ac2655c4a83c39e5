{{ egocluster.iteration(4) }}
