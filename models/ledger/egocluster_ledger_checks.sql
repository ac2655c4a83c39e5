{{ egocluster.freeze("checks") }}
