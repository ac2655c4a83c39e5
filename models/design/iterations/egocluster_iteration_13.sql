{{ egocluster.iteration(13) }}
