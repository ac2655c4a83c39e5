version: 2

models:
  - name: egocluster__effects_by_day
    description: >-
      The effect so far at the end of each day, with intervals that hold however often one looks, and the
      lift of each day alone. One row per metric that is cut from events, variant and day.
    data_tests:
      - egocluster.unique_rows:
          arguments:
            columns: [experiment_id, metric, variant, day]
    columns:
      - name: experiment_id
        data_type: string
        description: The experiment.
      - name: metric
        data_type: string
        description: The metric's name.
      - name: variant
        data_type: string
        description: The variant that is compared with control.
      - name: estimator
        data_type: string
        description: Always rollout, as given_edges has no daily series.
      - name: day
        data_type: integer
        description: Days since starts_at, from 1. The last may be incomplete.
      - name: estimate
        data_type: float8
        description: >-
          The change if every alter were treated, in the metric's units: per ego, or in the ratio.
      - name: ci_low
        data_type: float8
        description: The low end of its interval; null if there is no such bound.
      - name: ci_high
        data_type: float8
        description: The high end of its interval; null if there is no such bound.
      - name: is_unbounded
        data_type: boolean
        description: True if the interval is open at one end or both.
      - name: relative_lift
        data_type: float8
        description: The estimate as a share of the level with no alter treated.
      - name: relative_ci_low
        data_type: float8
        description: The low end of the lift's interval.
      - name: relative_ci_high
        data_type: float8
        description: The high end of the lift's interval.
      - name: alpha
        data_type: float8
        description: The false-positive rate that tests and intervals were set to.
      - name: note
        data_type: string
        description: >-
          In plain words: why a number is null, and anything else that the reader should know.
      - name: is_draft
        data_type: boolean
        description: True if the design was never launched.
      - name: design_hash
        data_type: string
        description: The design that was analysed.
      - name: computed_at
        data_type: timestamp
        description: When the row was worked out, in UTC.
      - name: data_through
        data_type: timestamp
        description: >-
          The time of the last event in the experiment's period or, without events, of the last interaction.
      - name: made_from
        data_type: string
        description: The design and the settings that the row was worked out from, as JSON.
      - name: daily_lift
        data_type: float8
        description: The lift on that day alone. If it fades from day to day, the effect may be novelty.
      - name: daily_ci_low
        data_type: float8
        description: The low end of its interval, which holds for one day and not for all days at once.
      - name: daily_ci_high
        data_type: float8
        description: The high end of that interval.
      - name: daily_alter_test_lift
        data_type: float8
        description: >-
          What a plain test of the alters says of that day alone. It leaves out spillover, but is far more precise, so
          novelty shows here first. Null unless the metric is measured by pairs.
      - name: daily_alter_test_ci_low
        data_type: float8
        description: The low end of its interval.
      - name: daily_alter_test_ci_high
        data_type: float8
        description: The high end of its interval.
