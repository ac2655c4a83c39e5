{{ egocluster.iteration(5) }}
