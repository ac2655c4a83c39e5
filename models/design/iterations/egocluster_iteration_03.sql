{{ egocluster.iteration(3) }}
