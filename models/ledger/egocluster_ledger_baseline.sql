{{ egocluster.freeze("baseline") }}
