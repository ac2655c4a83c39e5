{{ egocluster.freeze("ego_iterations") }}
