version: 2

models:
  - name: egocluster__effects
    description: The effects on the egos. One row per metric, variant, estimator and adjustment; quote those with is_headline.
    data_tests:
      - egocluster.unique_rows:
          arguments:
            columns: [experiment_id, metric, variant, estimator, adjustment]
      - egocluster.not_null_columns:
          arguments:
            columns: [experiment_id, metric, estimator, adjustment, inference, is_unbounded, is_draft]
      - egocluster.columns_within:
          arguments:
            ranges:
              std_error: [0, null]
              p_value: [0, 1]
              p_adjusted: [0, 1]
              t_test_false_positive_rate: [0, 1]
    columns:
      - name: experiment_id
        data_type: string
        description: The experiment.
      - name: metric
        data_type: string
        description: The metric's name.
      - name: estimator
        data_type: string
        description: >-
          rollout (every alter treated against none, from every ego), given_edges (the same under `edges: fixed`), or
          one of the differences between the variants' egos: full_exposure, per_alter, paper or naive.
      - name: adjustment
        data_type: string
        description: >-
          regression for rollout. For the others none or, for a metric that the baseline has, cuped.
      - name: estimate
        data_type: float8
        description: >-
          The effect on the mean over egos, or on the ratio of sums. rollout's is over the whole population, and under
          the basis pairs also over the egos with no history. The others' is over the egos in the experiment.
      - name: std_error
        data_type: float8
        description: The estimate's standard error. The interval is not built from it.
      - name: ci_low
        data_type: float8
        description: >-
          The lowest effect that the test does not reject at alpha; null if there is no such bound.
      - name: ci_high
        data_type: float8
        description: >-
          The highest effect that the test does not reject at alpha; null if there is no such bound.
      - name: is_unbounded
        data_type: boolean
        description: True if the interval is open at one end or both.
      - name: p_value
        data_type: float8
        description: >-
          The two-sided test of no effect, which the four differences share. It is at most alpha exactly when the
          interval leaves out zero.
      - name: p_adjusted
        data_type: float8
        description: The p-value after Holm's adjustment across metrics.
      - name: relative_lift
        data_type: float8
        description: >-
          The estimate over the absolute level that these egos would have had with no alter treated.
      - name: relative_ci_low
        data_type: float8
        description: The low end of the lift's interval.
      - name: relative_ci_high
        data_type: float8
        description: The high end of the lift's interval.
      - name: alpha
        data_type: float8
        description: The false-positive rate that this run's tests and intervals were set to.
      - name: inference
        data_type: string
        description: >-
          replay or, for a difference when the draw does not decide who is pruned, clustered (by unit).
      - name: divisor
        data_type: float8
        description: >-
          What the difference in outcome was divided by. For full_exposure, the contrast in treated_share.
      - name: control_egos
        data_type: bigint
        description: Control egos in the experiment. For rollout, pruned ones too.
      - name: treatment_egos
        data_type: bigint
        description: The variant's egos in the experiment. For rollout, pruned ones too.
      - name: t_test_false_positive_rate
        data_type: float8
        description: >-
          How often an ordinary t-test across egos finds an effect in this metric, over replays that hold
          none.
      - name: note
        data_type: string
        description: >-
          In plain words: why a number is null, and anything else that the reader should know.
      - name: is_draft
        data_type: boolean
        description: True if the design was never launched, so that these outcomes may not come from it.
      - name: design_hash
        data_type: string
        description: The design that was analysed.
      - name: variant
        data_type: string
        description: The variant that is compared with control.
      - name: is_headline
        data_type: boolean
        description: True on the one row of each metric and variant to quote. It is rollout's or given_edges'.
      - name: control_level
        data_type: float8
        description: The metric with no alter treated. Only for rollout.
      - name: effective_egos
        data_type: float8
        description: >-
          How many egos of equal weight the estimate rests on, as (sum of weights) squared over the sum of their
          squares. Only for rollout.
      - name: role
        data_type: string
        description: >-
          On a headline: primary, secondary or guardrail.
      - name: direction
        data_type: string
        description: >-
          On a headline: up or down, whichever is good.
      - name: finding
        data_type: string
        description: >-
          On a headline: better, worse, unclear, or safe for a guardrail that rules out harm. The verdict is made of
          these.
      - name: verdict_ci_low
        data_type: float8
        description: >-
          The low end of the lift's interval behind the finding. It allows for the other metrics of the role and,
          until the result is final, for looking every day.
      - name: verdict_ci_high
        data_type: float8
        description: The high end of that interval.
      - name: is_final
        data_type: boolean
        description: >-
          On a headline: whether the outcomes reach the planned end.
      - name: is_ratio
        data_type: boolean
        description: >-
          On a headline: whether the metric is a ratio.
      - name: cap_quantile
        data_type: float8
        description: >-
          On a headline: the quantile at which values were capped, if any.
      - name: days
        data_type: integer
        description: >-
          On a headline: the days from the start that the data cover.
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
      - name: scale
        data_type: string
        description: >-
          On a headline: relative if the effect was taken to be in proportion to the level, or else absolute.
      - name: basis
        data_type: string
        description: >-
          How the effect was measured: pairs for the rollout of a metric that is a sum over pairs of ego and alter, or
          a ratio of such sums, and otherwise egos.
      - name: direct_lift
        data_type: float8
        description: >-
          What an alter's own variant does to it, wherever it takes its business. This, spillover_lift and
          rivalry_lift add up to the lift. They are null unless the basis is pairs.
      - name: direct_ci_low
        data_type: float8
        description: The low end of the direct effect's interval.
      - name: direct_ci_high
        data_type: float8
        description: The high end of the direct effect's interval.
      - name: spillover_lift
        data_type: float8
        description: >-
          What an ego's exposure does to its business with all its alters. It is negative if the ego sells out, and
          positive if the ego responds.
      - name: spillover_ci_low
        data_type: float8
        description: The low end of the spillover's interval.
      - name: spillover_ci_high
        data_type: float8
        description: The high end of the spillover's interval.
      - name: rivalry_lift
        data_type: float8
        description: The part of that spillover which other egos lose or make good.
      - name: rivalry_ci_low
        data_type: float8
        description: The low end of the rivalry's interval.
      - name: rivalry_ci_high
        data_type: float8
        description: The high end of the rivalry's interval.
      - name: is_rivalry_undecided
        data_type: boolean
        description: >-
          True if the data cannot tell whether rivals paid for what exposed egos gained or lost. The lift's interval
          then covers both.
      - name: alter_test_lift
        data_type: float8
        description: >-
          What a plain test of treated against control alters would say. It takes it that nothing spills over. Null
          unless the basis is pairs.
      - name: alter_test_ci_low
        data_type: float8
        description: The low end of that test's interval.
      - name: alter_test_ci_high
        data_type: float8
        description: The high end of that test's interval.
      - name: never_treated_share
        data_type: float8
        description: >-
          The share of the level that comes from alters whom no draw could treat. The lift is extrapolated to them.
          Null unless the basis is pairs.
      - name: withheld_for
        data_type: string
        description: >-
          On a headline with no lift: no_data if the metric has no data since the start, or new_pairs if the change
          moves business between egos and the metric cannot show what that does. Otherwise null.
