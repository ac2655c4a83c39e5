{{ egocluster.freeze("egos") }}
