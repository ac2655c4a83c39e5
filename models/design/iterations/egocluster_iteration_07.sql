{{ egocluster.iteration(7) }}
