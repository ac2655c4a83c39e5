{{ egocluster.iteration(11) }}
