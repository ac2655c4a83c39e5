version: 2

models:
  - name: egocluster_site_wide
    config:
      enabled: >-
        {{ true if (project_name == 'egocluster' or var('egocluster_experiment_id', none))
          and (var('egocluster_outcomes', none)
          or project_name == 'egocluster' and var('egocluster_demo', not var('egocluster_interactions', none)))
          else false }}
    description: The rows of the three site-wide marts, which describe the other columns.
    data_tests:
      - egocluster.unique_rows:
          arguments:
            columns: [part, metric, method, stratum, scenario]
      - egocluster.not_null_columns:
          arguments:
            columns: [part, metric]
      - egocluster.columns_within:
          arguments:
            ranges:
              unsupported_share: [0, 1]
              population_share: [0, 1]
    columns:
      - name: part
        description: The mart that the row belongs to, which is impact, stratum or sensitivity.
      - name: metric
        description: The metric's name.
