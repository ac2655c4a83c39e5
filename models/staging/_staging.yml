version: 2

models:
  - name: egocluster_draft_baseline
    description: The draft's part that holds the baseline, a row per ego and metric column.
    columns:
      - &ego_id {name: ego_id, description: The ego.}
      - &column_name {name: column_name, description: The metric column's name.}
      - &column_position {name: column_position, description: That column's place among the metric columns.}
      - &value {name: value, description: The figure.}
  - name: egocluster_settings
    description: >-
      The draft's settings, in one row. It checks them while dbt parses, and hands them to the Python models.
    columns:
      - {name: experiment_id, description: The experiment.}
      - {name: draft_id, description: Names one build of the draft.}
      - {name: settings, description: "All settings, as JSON."}
  - name: stg_egocluster__affected
    description: The column that affected_column names.
    columns:
      - *ego_id
      - {name: is_affected, description: Whether the change can reach the ego.}
  - name: stg_egocluster__assignments
    description: The supplied draw, checked.
    columns:
      - *ego_id
      - {name: is_treated, description: Whether the variant is treatment.}
  - name: stg_egocluster__egos
    description: >-
      The egos input, checked and typed. The Nth feature adds the columns number_N and category_N, of which one is
      null.
    columns:
      - *ego_id
      - {name: is_eligible, description: Whether the ego may take part.}
  - name: stg_egocluster__interactions
    description: >-
      The interactions with text ids, whole weights and times in UTC. A value that does not count is null.
    columns:
      - *ego_id
      - {name: alter_id, description: The alter.}
      - {name: occurred_micros, description: "The time, in microseconds since 1970."}
      - {name: micros, description: "The weight, in millionths."}
      - {name: has_weight, description: Whether the weight counts.}
      - {name: is_huge, description: Whether the weight is infinite or past the limit.}
  - name: stg_egocluster__outcomes
    description: The outcomes, a row per ego and metric column.
    columns:
      - *ego_id
      - *column_name
      - *column_position
      - *value
