{{ egocluster.iteration(17) }}
