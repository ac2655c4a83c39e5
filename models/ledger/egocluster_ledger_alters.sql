{{ egocluster.freeze("alters") }}
