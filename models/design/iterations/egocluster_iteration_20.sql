{{ egocluster.iteration(20) }}
