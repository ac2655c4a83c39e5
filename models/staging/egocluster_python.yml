version: 2

models:
  - name: egocluster_python
    description: Checks that the egocluster Python package is installed, in this project's version.
    # Python models cannot call macros, so each spells out in its YAML what egocluster.has() works out.
    config:
      enabled: >-
        {{ true if (project_name == 'egocluster' or var('egocluster_experiment_id', none))
          and (var('egocluster_grouping', none) in ['multi_ego', 'overlap']
          or var('egocluster_compare', false)
          or var('egocluster_outcomes', none)
          or project_name == 'egocluster' and (var('egocluster_demo', none) is true
            or var('egocluster_demo', none) is none and not var('egocluster_interactions', none))
          or var('egocluster_backtest', none) is true
          or var('egocluster_backtest', none) is none
            and (var('egocluster_baseline', none) or project_name == 'egocluster' and target.type == 'duckdb'))
          else false }}
    columns:
      - name: version
        description: The package's version.
        data_tests: [not_null, unique]
