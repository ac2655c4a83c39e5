{{ egocluster.freeze("daily_weights") }}
