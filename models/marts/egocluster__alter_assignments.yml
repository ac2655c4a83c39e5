version: 2

models:
  - name: egocluster__alter_assignments
    description: >-
      The variant to serve. One row per assigned alter, of every launched experiment and the current draft. Any
      other alter gets control.
    data_tests:
      - egocluster.unique_rows:
          arguments:
            columns: [experiment_id, alter_id]
      - egocluster.not_null_columns:
          arguments:
            columns: [experiment_id, alter_id, variant]
    columns:
      - name: experiment_id
        data_type: string
        description: The experiment.
      - name: alter_id
        data_type: string
        description: The alter.
      - name: variant
        data_type: string
        description: treatment or control.
        data_tests:
          - accepted_values:
              arguments:
                values: [treatment, control]
      - name: unit_id
        data_type: string
        description: The unit of that variant that has most of the alter's votes.
      - name: ego_id
        data_type: string
        description: >-
          The ego in that unit that has most. Null, with unit_id, if all its share votes round to 0 and its coin
          picks a variant where it has no ego.
