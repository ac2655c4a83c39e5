{{ egocluster.iteration(19) }}
