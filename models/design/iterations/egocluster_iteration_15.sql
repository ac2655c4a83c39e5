{{ egocluster.iteration(15) }}
