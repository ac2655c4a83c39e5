{{ egocluster.iteration(8) }}
