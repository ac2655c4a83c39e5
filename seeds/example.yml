version: 2

seeds:
  - name: egocluster_example_interactions
    description: Four egos and five alters, few enough to check on paper. docs/method.md works them through.
    config: &only_as_root
      enabled: "{{ project_name == 'egocluster' }}"
    columns:
      - &ego_id {name: ego_id, description: The ego.}
      - {name: alter_id, description: The alter.}
      - {name: weight, description: The edge's weight.}
  - name: egocluster_example_assignments
    description: The worked example's draw.
    config: *only_as_root
    columns:
      - *ego_id
      - &variant {name: variant, description: treatment or control.}
  - name: egocluster_example_losses
    description: The worked example's answer, with one iteration and a step of 0.5.
    config: *only_as_root
    columns:
      - {name: iteration, description: The number of pruning rounds so far.}
      - *ego_id
      - *variant
      - {name: loss_weight, description: The weight of the ego's edges to the other variant.}
