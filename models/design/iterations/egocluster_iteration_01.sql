{{ egocluster.iteration(1) }}
