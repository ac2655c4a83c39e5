{{ egocluster.iteration(10) }}
