version: 2

models:
  - name: egocluster_effects
    config:
      enabled: >-
        {{ true if (project_name == 'egocluster' or var('egocluster_experiment_id', none))
          and (var('egocluster_outcomes', none)
          or project_name == 'egocluster' and var('egocluster_demo', not var('egocluster_interactions', none)))
          else false }}
    description: The rows of egocluster__effects, which describes the other columns.
    data_tests:
      - egocluster.unique_rows:
          arguments:
            columns: [metric, estimator, adjustment]
      - egocluster.not_null_columns:
          arguments:
            columns: [metric, estimator, adjustment, inference]
      - egocluster.columns_within:
          arguments:
            ranges:
              std_error: [0, null]
              p_value: [0, 1]
    columns:
      - name: metric
        description: The metric's name.
      - name: estimator
        description: >-
          full_exposure (the headline: all alters treated against none), per_alter (the effect of one treated
          alter), paper (the paper's approximation of per_alter) or naive (the plain difference, shrunk by
          spillover).
      - name: adjustment
        description: Either none or, for a metric that the baseline has, cuped.
