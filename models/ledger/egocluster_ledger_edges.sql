{{ egocluster.freeze("edges") }}
