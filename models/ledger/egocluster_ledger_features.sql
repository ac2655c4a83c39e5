{{ egocluster.freeze("features") }}
