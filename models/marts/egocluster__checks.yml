version: 2

models:
  - name: egocluster__checks
    description: What to know before trusting the design or its results. One row per check that applies.
    data_tests:
      - egocluster.unique_rows:
          arguments:
            columns: [experiment_id, check_name]
      - egocluster.not_null_columns:
          arguments:
            columns: [experiment_id, check_name, status, message]
      - egocluster.columns_within:
          arguments:
            ranges:
              value: [null, null]
    columns:
      - name: experiment_id
        data_type: string
        description: The experiment.
      - name: check_name
        data_type: string
        description: The check. docs/checks.md lists them.
      - name: status
        data_type: string
        description: pass, warn or fail.
        data_tests:
          - accepted_values:
              arguments:
                values: [pass, warn, fail]
      - name: value
        data_type: float8
        description: The figure that the check looked at, if it has one.
      - name: message
        data_type: string
        description: What was found and what to do, in plain words.
