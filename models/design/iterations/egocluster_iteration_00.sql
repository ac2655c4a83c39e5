{{ egocluster.iteration(0) }}
