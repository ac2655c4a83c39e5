{{ egocluster.freeze("audience") }}
