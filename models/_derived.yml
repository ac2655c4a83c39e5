# Written by `make reference`. Edit _internals.yml, or the YAML of the marts.
version: 2

models:
  - name: egocluster_iteration_00
    description: "All drawn egos and their loss. This is EgoCluster V2."
    columns:
      - &ego_key {name: ego_key, description: "The ego's rank among all known ids, by code point."}
      - &ego_id {name: ego_id, description: "The ego."}
      - &unit_key {name: unit_key, description: "The ego_key of the unit's smallest ego."}
      - &arm {name: arm, description: "The arm's number. 0 is control."}
      - &stratum_key {name: stratum_key, description: "The smallest ego_key in the stratum."}
      - &drop_draw {name: drop_draw, description: "The unit's seeded draw. Among equals the smaller is pruned first."}
      - &total_micros {name: total_micros, description: "The ego's weight, in millionths."}
      - &lean {name: lean, description: "Under revote, what the ego's votes were multiplied by."}
      - &loss_micros {name: loss_micros, description: "The weight of edges to the other variant, in millionths."}
      - &expected_micros {name: expected_micros, description: "The loss to expect over all draws, in millionths. Null unless pruning is expected."}
  - name: egocluster_iteration_01
    description: "The egos left after round 1 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_02
    description: "The egos left after round 2 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_03
    description: "The egos left after round 3 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_04
    description: "The egos left after round 4 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_05
    description: "The egos left after round 5 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_06
    description: "The egos left after round 6 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_07
    description: "The egos left after round 7 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_08
    description: "The egos left after round 8 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_09
    description: "The egos left after round 9 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_10
    description: "The egos left after round 10 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_11
    description: "The egos left after round 11 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_12
    description: "The egos left after round 12 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_13
    description: "The egos left after round 13 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_14
    description: "The egos left after round 14 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_15
    description: "The egos left after round 15 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_16
    description: "The egos left after round 16 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_17
    description: "The egos left after round 17 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_18
    description: "The egos left after round 18 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_19
    description: "The egos left after round 19 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_iteration_20
    description: "The egos left after round 20 of pruning, and their loss."
    columns: [*ego_key, *ego_id, *unit_key, *arm, *stratum_key, *drop_draw, *total_micros, *lean, *loss_micros, *expected_micros]
  - name: egocluster_ledger_edges
    description: "Frozen at launch: the graph, a row per pair of a population ego and an alter."
    columns:
      - &experiment_id {name: experiment_id, description: "The experiment."}
      - &draft_id {name: draft_id, description: "Names one attempt to launch."}
      - *ego_key
      - &alter_key {name: alter_key, description: "The alter's seeded 64-bit hash, which is also its coin."}
      - &micros {name: micros, description: "The weight, in millionths."}
  - name: int_egocluster__experiment_edges
    description: "For every experiment: the graph, a row per pair of a population ego and an alter."
    columns: [*experiment_id, *ego_key, *alter_key, *micros]
  - name: egocluster_ledger_features
    description: "Frozen at launch: each population ego's features and buckets."
    columns:
      - *experiment_id
      - *draft_id
      - *ego_key
      - &feature {name: feature, description: "The feature's name."}
      - &bucket {name: bucket, description: "Its quantile bucket or its value. Null if missing."}
      - &number {name: number, description: "Its value, if it is numeric."}
  - name: int_egocluster__experiment_features
    description: "For every experiment: each population ego's features and buckets."
    columns: [*experiment_id, *ego_key, *feature, *bucket, *number]
  - name: egocluster_ledger_iteration_summary
    description: "Frozen at launch: loss and coverage by iteration and variant, and the choice of iteration."
    columns:
      - *experiment_id
      - *draft_id
      - &iteration {name: iteration, description: "The number of pruning rounds so far."}
      - &variant {name: variant, description: "The variant."}
      - &units {name: units, description: "Active units."}
      - &egos {name: egos, description: "Active egos."}
      - &alters {name: alters, description: "Assigned alters."}
      - &total_weight {name: total_weight, description: "The active egos' weight."}
      - &loss_weight {name: loss_weight, description: "The part of it on edges to the other variant."}
      - &loss_rate {name: loss_rate, description: "loss_weight over total_weight."}
      - &expected_loss_rate {name: expected_loss_rate, description: "The loss rate to expect over all draws."}
      - &ego_coverage {name: ego_coverage, description: "The share of the population's egos."}
      - &alter_coverage {name: alter_coverage, description: "The share of the population's alters."}
      - &weight_coverage {name: weight_coverage, description: "The share of the population's weight."}
      - &is_selected {name: is_selected, description: "Whether this iteration is used."}
  - name: int_egocluster__experiment_iteration_summary
    description: "For every experiment: loss and coverage by iteration and variant, and the choice of iteration."
    columns: [*experiment_id, *iteration, *variant, *units, *egos, *alters, *total_weight, *loss_weight, *loss_rate, *expected_loss_rate, *ego_coverage, *alter_coverage, *weight_coverage, *is_selected]
  - name: egocluster_ledger_alters
    description: "Frozen at launch: each assigned alter's variant, unit and ego."
    columns:
      - *experiment_id
      - *draft_id
      - *alter_key
      - &alter_id {name: alter_id, description: "The alter."}
      - *variant
      - &unit_id {name: unit_id, description: "The unit's smallest ego id."}
      - *ego_id
  - name: int_egocluster__experiment_alters
    description: "For every experiment: each assigned alter's variant, unit and ego."
    columns: [*experiment_id, *alter_key, *alter_id, *variant, *unit_id, *ego_id]
  - name: egocluster_ledger_egos
    description: "Frozen at launch: each known ego's status, variant, loss and exposure."
    columns:
      - *experiment_id
      - *draft_id
      - *ego_key
      - *ego_id
      - *unit_key
      - *unit_id
      - *variant
      - &status {name: status, description: "in_experiment, pruned, too_large, no_interactions or ineligible."}
      - &pruned_at_iteration {name: pruned_at_iteration, description: "The first iteration without the ego."}
      - &stratum {name: stratum, description: "The label of the ego's feature buckets."}
      - &network_size {name: network_size, description: "The ego's number of alters."}
      - *total_micros
      - &aside_micros {name: aside_micros, description: "The weight that shared_ids sets aside, in millionths."}
      - *loss_micros
      - &treated_alters {name: treated_alters, description: "How many of the ego's alters are treated."}
      - &treated_micros {name: treated_micros, description: "The weight on them, in millionths."}
      - &is_in_graph {name: is_in_graph, description: "Whether the ego is eligible and had an edge, set aside or not."}
  - name: int_egocluster__experiment_egos
    description: "For every experiment: each known ego's status, variant, loss and exposure."
    columns: [*experiment_id, *ego_key, *ego_id, *unit_key, *unit_id, *variant, *status, *pruned_at_iteration, *stratum, *network_size, *total_micros, *aside_micros, *loss_micros, *treated_alters, *treated_micros, *is_in_graph]
  - name: egocluster_ledger_ego_iterations
    description: "Frozen at launch: each active ego's loss in each iteration."
    columns: [*experiment_id, *draft_id, *iteration, *ego_id, *variant, *total_micros, *loss_micros, *expected_micros]
  - name: int_egocluster__experiment_ego_iterations
    description: "For every experiment: each active ego's loss in each iteration."
    columns: [*experiment_id, *iteration, *ego_id, *variant, *total_micros, *loss_micros, *expected_micros]
  - name: egocluster_ledger_baseline
    description: "Frozen at launch: the baseline, a row per ego and metric column."
    columns:
      - *experiment_id
      - *draft_id
      - *ego_id
      - &column_name {name: column_name, description: "The metric column's name."}
      - &column_position {name: column_position, description: "That column's place among the metric columns."}
      - &value {name: value, description: "The figure."}
  - name: int_egocluster__experiment_baseline
    description: "For every experiment: the baseline, a row per ego and metric column."
    columns: [*experiment_id, *ego_id, *column_name, *column_position, *value]
  - name: egocluster_ledger_backtest_edges
    description: "Frozen at launch: each pair's weight before and in the held-out days."
    columns:
      - *experiment_id
      - *draft_id
      - *ego_key
      - *alter_key
      - *micros
      - &held_out_micros {name: held_out_micros, description: "The weight in the held-out days, in millionths."}
  - name: int_egocluster__experiment_backtest_edges
    description: "For every experiment: each pair's weight before and in the held-out days."
    columns: [*experiment_id, *ego_key, *alter_key, *micros, *held_out_micros]
  - name: egocluster_ledger_backtest_egos
    description: "Frozen at launch: the population of the graph that ends where the held-out days begin."
    columns:
      - *experiment_id
      - *draft_id
      - *ego_key
      - *ego_id
      - *stratum
      - &is_too_large {name: is_too_large, description: "Whether the size filter removes the ego."}
      - *network_size
      - *total_micros
      - *aside_micros
  - name: int_egocluster__experiment_backtest_egos
    description: "For every experiment: the population of the graph that ends where the held-out days begin."
    columns: [*experiment_id, *ego_key, *ego_id, *stratum, *is_too_large, *network_size, *total_micros, *aside_micros]
  - name: egocluster_ledger_daily_weights
    description: "Frozen at launch: each ego's weight by day."
    columns:
      - *experiment_id
      - *draft_id
      - *ego_key
      - &day {name: day, description: "Whole days before the end of the window."}
      - *micros
  - name: int_egocluster__experiment_daily_weights
    description: "For every experiment: each ego's weight by day."
    columns: [*experiment_id, *ego_key, *day, *micros]
  - name: egocluster_ledger_segments
    description: "Frozen at launch: the egos' values in the columns that segments names."
    columns:
      - *experiment_id
      - *draft_id
      - *ego_key
      - *feature
      - &category {name: category, description: "Its value, if it is text."}
      - *number
  - name: int_egocluster__experiment_segments
    description: "For every experiment: the egos' values in the columns that segments names."
    columns: [*experiment_id, *ego_key, *feature, *category, *number]
  - name: egocluster_ledger_checks
    description: "Frozen at launch: the checks of the design itself."
    columns:
      - *experiment_id
      - *draft_id
      - &check_name {name: check_name, description: "The check."}
      - *status
      - &value_ {name: value, description: "The figure that the check looked at."}
      - &message {name: message, description: "What was found and what to do."}
  - name: int_egocluster__experiment_checks
    description: "For every experiment: the checks of the design itself."
    columns: [*experiment_id, *check_name, *status, *value_, *message]
  - name: int_egocluster__balance
    description: "How the variants, and the experiment and the population, differ in each feature."
    columns:
      - *experiment_id
      - &feature_ {name: feature, description: "The feature."}
      - &comparison {name: comparison, description: "treatment_vs_control or experiment_vs_population."}
      - &level {name: level, description: "For a feature that is not numeric, the value whose share differs most. Otherwise null."}
      - &first_mean {name: first_mean, description: "The mean, or the level's share, in treatment or in the experiment."}
      - &second_mean {name: second_mean, description: "The feature's mean, or the level's share, in control or in the population."}
      - &standardised_difference {name: standardised_difference, description: "The first less the second, over the root of their mean variance. Null if a side has no values, or neither varies."}
      - &made_from {name: made_from, description: "The design and the settings of the run that built the row, as JSON."}
  - name: int_egocluster__monitoring
    description: "Loss and stability in each monitored graph."
    columns:
      - *experiment_id
      - &day_ {name: day, description: "Days since starts_at."}
      - &graph {name: graph, description: "rolling (lookback_days up to that day) or since_start (from starts_at up to that day, or to ends_at)."}
      - &scenario {name: scenario, description: "cluster_alters (only edges to assigned alters) or network_alters (all edges; an unassigned alter is control)."}
      - &variant_ {name: variant, description: "A variant's name, or all."}
      - &total_weight_ {name: total_weight, description: "The egos' weight in this graph and scenario."}
      - *loss_weight
      - &loss_rate_ {name: loss_rate, description: "loss_weight over total_weight. Null with no weight."}
      - &stability {name: stability, description: "The share of the egos' starting edges that this graph has."}
      - &alter_coverage_ {name: alter_coverage, description: "Of the alters that the population has in this graph, the share that was assigned to this variant."}
      - &made_from_ {name: made_from, description: "The design and the settings that the row was worked out from, as JSON."}
  - name: int_egocluster__backtest
    description: "Power at each iteration and length, and rows with no metric that feed the checks."
    columns:
      - &input_key {name: input_key, description: "Names all that the rows depend on. While it stays the same, a run reuses them."}
      - &part {name: part, description: "The mart or the check that the row belongs to."}
      - &metric {name: metric, description: "The metric's name."}
      - &iteration_ {name: iteration, description: "The number of pruning rounds."}
      - &days {name: days, description: "The experiment's length."}
      - &is_selected_ {name: is_selected, description: "Whether the design uses this iteration."}
      - &mde_rollout {name: mde_rollout, description: "The smallest lift that rollout finds with the chance `power` in horizon_days, from the edges of the held-out days. Compare designs by it. Null if no days are held out."}
      - &mde_naive {name: mde_naive, description: "The textbook figure for a plain difference, which ignores spillover and pruning."}
      - &mde {name: mde, description: "The smallest full_exposure effect that is found with the chance `power`, if effects travel along the design's edges."}
      - &mde_relative {name: mde_relative, description: "That effect over the absolute baseline level of the egos that stay."}
      - &exposure_persistence {name: exposure_persistence, description: "The contrast in treated_share on the held-out days' edges, over that on the design's. Null if no days are held out."}
      - &mde_given_edges {name: mde_given_edges, description: "The lift that given_edges would detect, which holds only if the change leaves who meets whom as it is."}
      - &active_persistence {name: active_persistence, description: "exposure_persistence among the egos that had any interaction on the held-out days."}
      - &quiet_share {name: quiet_share, description: "The share of the egos that had none."}
      - &lasting_noise {name: lasting_noise, description: "The share of the noise that more days do not average out."}
      - &t_test_false_positive_rate {name: t_test_false_positive_rate, description: "How often an ordinary t-test finds an effect in the baseline, which holds none."}
      - &ego_coverage_ {name: ego_coverage, description: "The share of the population that stays, on average over the replays."}
      - &loss_rate__ {name: loss_rate, description: "The overall loss rate, on average over the replays."}
      - &alpha {name: alpha, description: "The false-positive rate that the figures assume."}
      - &power {name: power, description: "The chance of finding an effect of size mde."}
      - &graph_ {name: graph, description: "Either backtest (the graph that ends where the baseline begins) or design."}
      - &replays {name: replays, description: "How many replays the row rests on."}
      - &note {name: note, description: "In plain words: why a number is null, and anything else that the reader should know."}
      - *experiment_id
      - &design_hash {name: design_hash, description: "The design."}
      - *made_from_
      - &problem {name: problem, description: "Under a registry, what is wrong with the experiment's input. It then has this row alone."}
      - &is_draft {name: is_draft, description: "Whether the design was never launched."}
  - name: int_egocluster__comparison
    description: "Every design, tried on the experiment's graph and baseline."
    columns:
      - &row_order {name: row_order, description: "The row's place within its metric, for display."}
      - &design {name: design, description: "The design or estimator: bernoulli, horvitz_thompson, exposure_slope, erl, ca_erl, switchback, v1, v2, v2_cap, or one of v3, multi_ego and overlap, followed by _share for share votes and _expected or _revote for the pruning."}
      - &parameter {name: parameter, description: "What tells the design's rows apart, such as `iteration 3` or `cap 20%`; `none` if it has one row."}
      - &metric_ {name: metric, description: "The baseline's metric. Null when there is no baseline."}
      - &iteration__ {name: iteration, description: "The pruning iteration, for the designs that can be launched."}
      - &loss_cap {name: loss_cap, description: "The cap on an ego's loss rate, for v1 and v2_cap."}
      - &ego_coverage__ {name: ego_coverage, description: "The share of the population's egos that the row measures. Like the next three, a mean over draws."}
      - &alter_coverage__ {name: alter_coverage, description: "The share of the population's alters that are in the experiment."}
      - &loss_rate___ {name: loss_rate, description: "The share of the measured egos' weight that goes to the other variant."}
      - &exposure_contrast {name: exposure_contrast, description: "Mean treated_share in treatment less that in control."}
      - &exposure_persistence_ {name: exposure_persistence, description: "How much of the response to exposure is left on the held-out days' edges. Null if no days are held out, or if the row does not rest on the graph."}
      - *mde_rollout
      - *mde_given_edges
      - &mde_naive_ {name: mde_naive, description: "The textbook detectable difference between variants, which ignores spillover. Null for estimators that compare no variants."}
      - &mde_ {name: mde, description: "The smallest effect of treating all alters that the row's own estimator detects, if effects travel along the design's edges."}
      - &mde_relative_ {name: mde_relative, description: "mde over the size of the metric's level among the measured egos."}
      - &bias {name: bias, description: "The estimate over the truth, less 1, for an effect in proportion to treated_share. 0 for designs analysed by full_exposure, which divides by the measured contrast."}
      - &t_test_false_positive_rate_ {name: t_test_false_positive_rate, description: "How often an ordinary t-test between the variants finds an effect where there is none."}
      - &is_launchable {name: is_launchable, description: "Whether egocluster can launch and analyse the row."}
      - &is_recommended {name: is_recommended, description: "The launchable row with the metric's smallest mde_rollout (or, with no held-out days, mde), among those that keep min_ego_coverage, or else a coin for each alter if that is within a tenth of it. Under `edges: fixed` the measure is mde_given_edges. No row is recommended without a baseline."}
      - &settings {name: settings, description: "The settings that give a launchable row, as YAML to paste."}
      - &note_ {name: note, description: "In plain words: what the row assumes, why a value is null, and what to know before acting on it."}
      - *experiment_id
      - *design_hash
      - *made_from_
      - *problem
      - *is_draft
  - name: int_egocluster__effects
    description: "The effect on each metric, by the differences between the variants."
    columns:
      - *metric
      - &variant__ {name: variant, description: "The variant that is compared with control."}
      - &estimator {name: estimator, description: "rollout (every alter treated against none, from every ego), given_edges (the same under `edges: fixed`), or one of the differences between the variants' egos: full_exposure, per_alter, paper or naive."}
      - &adjustment {name: adjustment, description: "regression for rollout. For the others none or, for a metric that the baseline has, cuped."}
      - &inference {name: inference, description: "replay or, for a difference when the draw does not decide who is pruned, clustered (by unit)."}
      - *note
      - &role {name: role, description: "On a headline: primary, secondary or guardrail."}
      - &direction {name: direction, description: "On a headline: up or down, whichever is good."}
      - &finding {name: finding, description: "On a headline: better, worse, unclear, or safe for a guardrail that rules out harm. The verdict is made of these."}
      - &estimate {name: estimate, description: "The effect on the mean over egos, or on the ratio of sums. rollout's is over the whole population, and the others' over the egos in the experiment."}
      - &std_error {name: std_error, description: "The estimate's standard error. The interval is not built from it."}
      - &ci_low {name: ci_low, description: "The lowest effect that the test does not reject at alpha; null if there is no such bound."}
      - &ci_high {name: ci_high, description: "The highest effect that the test does not reject at alpha; null if there is no such bound."}
      - &p_value {name: p_value, description: "The two-sided test of no effect, which the four differences share. It is at most alpha exactly when the interval leaves out zero."}
      - &p_adjusted {name: p_adjusted, description: "The p-value after Holm's adjustment across metrics."}
      - &alpha_ {name: alpha, description: "The false-positive rate that this run's tests and intervals were set to."}
      - &relative_lift {name: relative_lift, description: "The estimate over the absolute level that these egos would have had with no alter treated."}
      - &relative_ci_low {name: relative_ci_low, description: "The low end of the lift's interval."}
      - &relative_ci_high {name: relative_ci_high, description: "The high end of the lift's interval."}
      - &control_level {name: control_level, description: "The metric with no alter treated. Only for rollout."}
      - &verdict_ci_low {name: verdict_ci_low, description: "The low end of the lift's interval behind the finding. It allows for the other metrics of the role and, until the result is final, for looking every day."}
      - &verdict_ci_high {name: verdict_ci_high, description: "The high end of that interval."}
      - &cap_quantile {name: cap_quantile, description: "On a headline: the quantile at which values were capped, if any."}
      - &divisor {name: divisor, description: "What the difference in outcome was divided by. For full_exposure, the contrast in treated_share."}
      - &effective_egos {name: effective_egos, description: "How many egos of equal weight the estimate rests on, as (sum of weights) squared over the sum of their squares. Only for rollout."}
      - &t_test_false_positive_rate__ {name: t_test_false_positive_rate, description: "How often an ordinary t-test across egos finds an effect in this metric, over replays that hold none."}
      - &is_unbounded {name: is_unbounded, description: "True if the interval is open at one end or both."}
      - &is_headline {name: is_headline, description: "True on the one row of each metric and variant to quote. It is rollout's or given_edges'."}
      - &is_final {name: is_final, description: "On a headline: whether the outcomes reach the planned end."}
      - &is_ratio {name: is_ratio, description: "On a headline: whether the metric is a ratio."}
      - &control_egos {name: control_egos, description: "Control egos in the experiment. For rollout, pruned ones too."}
      - &treatment_egos {name: treatment_egos, description: "The variant's egos in the experiment. For rollout, pruned ones too."}
      - &data_through_us {name: data_through_us, description: "data_through, in microseconds since 1970."}
      - &days_ {name: days, description: "On a headline: the days from the start that the data cover."}
      - *experiment_id
      - &design_hash_ {name: design_hash, description: "The design that was analysed."}
      - *made_from_
      - *problem
      - &is_draft_ {name: is_draft, description: "True if the design was never launched, so that these outcomes may not come from it."}
  - name: int_egocluster__rollout
    description: "The effect of a full rollout: on all egos, site-wide, broken down, and with the tests of its assumptions."
    columns:
      - *metric
      - *variant__
      - *estimator
      - *adjustment
      - *inference
      - *note
      - *role
      - *direction
      - *finding
      - *estimate
      - *std_error
      - *ci_low
      - *ci_high
      - *p_value
      - *p_adjusted
      - *alpha_
      - *relative_lift
      - *relative_ci_low
      - *relative_ci_high
      - *control_level
      - *verdict_ci_low
      - *verdict_ci_high
      - *cap_quantile
      - *divisor
      - *effective_egos
      - *t_test_false_positive_rate__
      - *is_unbounded
      - *is_headline
      - *is_final
      - *is_ratio
      - *control_egos
      - *treatment_egos
      - *data_through_us
      - *days_
      - *part
      - &method {name: method, description: "rollout or given_edges (with a lift for each class of size), second_hop (with the neighbours' exposure), or one that weights differences by strata: corrected, per_alter or paper."}
      - &total {name: total, description: "The estimate times supported_egos. Null for a ratio."}
      - &total_ci_low {name: total_ci_low, description: "The low end of the total's interval."}
      - &total_ci_high {name: total_ci_high, description: "The high end of the total's interval."}
      - &analytic_ci_low {name: analytic_ci_low, description: "The low end of the paper's textbook interval, which is too narrow after realised pruning or with groups."}
      - &analytic_ci_high {name: analytic_ci_high, description: "The high end of the paper's textbook interval."}
      - &bootstrap_ci_low {name: bootstrap_ci_low, description: "The low end of the paper's interval with thin strata resampled, which is too narrow in the same cases."}
      - &bootstrap_ci_high {name: bootstrap_ci_high, description: "The high end of the resampled interval."}
      - &unsupported_share {name: unsupported_share, description: "The share of the egos for whom the estimate does not speak. For rollout, those with outcomes but no edge before the start; for the others, those in trimmed strata."}
      - &unsupported_weight_share {name: unsupported_weight_share, description: "Their share of the population's weight or, for rollout, of the metric."}
      - &extrapolated_share {name: extrapolated_share, description: "For rollout: the share of the metric in classes of size whose lift comes mostly from other classes. effects_by_size has them."}
      - &too_large_share {name: too_large_share, description: "The share of the population that the size filter kept out of the experiment."}
      - &too_large_weight_share {name: too_large_weight_share, description: "Their share of the population's weight."}
      - &strata {name: strata, description: "Strata in the population. For rollout, classes of size."}
      - &supported_strata {name: supported_strata, description: "Those that were not trimmed or, for rollout, extrapolated."}
      - &population_egos {name: population_egos, description: "Egos in the population. For rollout, the unsupported newcomers too."}
      - &supported_egos {name: supported_egos, description: "Those of them that the estimate speaks for."}
      - &feature__ {name: feature, description: "A column that the setting segments names."}
      - &segment {name: segment, description: "One of its values or, for a number with many, a range."}
      - &path {name: path, description: "own, neighbours, or both, which is a full rollout."}
      - &subject {name: subject, description: "What departs most from the assumption."}
      - &day__ {name: day, description: "Days since starts_at, from 1. The last may be incomplete."}
      - &size_class {name: size_class, description: "From 0 for the egos with the least recent weight before the start."}
      - &first_class {name: first_class, description: "The first of the classes that share this lift, as they are too weak alone."}
      - &last_class {name: last_class, description: "The last of them."}
      - &band {name: band, description: "From 1 for the lowest."}
      - &mean_weight {name: mean_weight, description: "Their mean weight in the design's graph."}
      - &metric_share {name: metric_share, description: "Their share of the metric."}
      - &estimate_share {name: estimate_share, description: "Their weight in the headline lift."}
      - &heterogeneity_p_value {name: heterogeneity_p_value, description: "One test of whether the feature's segments all have the same lift, or on the absolute scale the same effect. It allows for their number."}
      - &heterogeneity_p_adjusted {name: heterogeneity_p_adjusted, description: "That p-value after Holm's adjustment across features."}
      - &exposure_from {name: exposure_from, description: "The treated share at which the band begins."}
      - &exposure_to {name: exposure_to, description: "That at which it ends."}
      - &linear_lift {name: linear_lift, description: "The lift that the straight line gives there."}
      - &shift {name: shift, description: "How far the lift moves without the assumption."}
      - &missable {name: missable, description: "The departure that the test finds four times in five."}
      - &egos_ {name: egos, description: "Egos in the class."}
      - &is_extrapolated {name: is_extrapolated, description: "True if the class's weight in that lift is under a quarter of its share of what the lift is applied to."}
      - *experiment_id
      - *design_hash_
      - *made_from_
      - *problem
      - *is_draft_
  - name: int_egocluster__alter_effects
    description: "The effect on the alters themselves."
    columns:
      - *metric
      - *variant__
      - &estimator_ {name: estimator, description: "Always rollout."}
      - &adjustment_ {name: adjustment, description: "Always regression."}
      - &inference_ {name: inference, description: "Always replay."}
      - *note
      - *role
      - *direction
      - *finding
      - &estimate_ {name: estimate, description: "The effect of being treated, in the metric's units: per alter, or in the ratio."}
      - *std_error
      - &ci_low_ {name: ci_low, description: "The low end of its interval; null if there is no such bound."}
      - &ci_high_ {name: ci_high, description: "The high end of its interval; null if there is no such bound."}
      - &p_value_ {name: p_value, description: "The two-sided test of no effect."}
      - &p_adjusted_ {name: p_adjusted, description: "The p-value after Holm's adjustment across metrics and variants."}
      - &alpha__ {name: alpha, description: "The false-positive rate that tests and intervals were set to."}
      - &relative_lift_ {name: relative_lift, description: "The estimate as a share of the level with no alter treated."}
      - *relative_ci_low
      - *relative_ci_high
      - *control_level
      - *verdict_ci_low
      - *verdict_ci_high
      - *cap_quantile
      - *divisor
      - &effective_egos_ {name: effective_egos, description: "How many alters of equal weight the estimate rests on."}
      - *t_test_false_positive_rate__
      - *is_unbounded
      - &is_headline_ {name: is_headline, description: "True on the one row of each metric and variant to quote, which is that of rollout."}
      - *is_final
      - *is_ratio
      - *control_egos
      - *treatment_egos
      - *data_through_us
      - *days_
      - &control_alters {name: control_alters, description: "Alters in control, or not assigned."}
      - &treatment_alters {name: treatment_alters, description: "Alters assigned to the variant."}
      - *experiment_id
      - *design_hash_
      - *made_from_
      - *problem
      - &is_draft__ {name: is_draft, description: "True if the design was never launched."}
  - name: int_egocluster__site_wide
    description: "Site-wide impact, its strata and its sensitivity, from one pass over the replays."
    columns:
      - *part
      - *metric
      - *variant__
      - *method
      - *note
      - &estimate__ {name: estimate, description: "The mean effect on a supported ego."}
      - &std_error_ {name: std_error, description: "The estimate's standard error, over the replays."}
      - &ci_low__ {name: ci_low, description: "The low end of the headline interval, which comes from the replays."}
      - &ci_high__ {name: ci_high, description: "The high end of the headline interval."}
      - *total
      - *total_ci_low
      - *total_ci_high
      - &relative_lift__ {name: relative_lift, description: "For rollout: the total as a share of the supported egos' level with no alter treated."}
      - *relative_ci_low
      - *relative_ci_high
      - *analytic_ci_low
      - *analytic_ci_high
      - *bootstrap_ci_low
      - *bootstrap_ci_high
      - *unsupported_share
      - *unsupported_weight_share
      - *extrapolated_share
      - *too_large_share
      - *too_large_weight_share
      - *strata
      - *supported_strata
      - *population_egos
      - *supported_egos
      - &stratum_ {name: stratum, description: "The features' buckets and the class of network size."}
      - &kind {name: kind, description: "Either ablation (the strata without one feature) or bound (a rough low or high figure)."}
      - &scenario_ {name: scenario, description: "One of without_feature:NAME, without_size, low and high."}
      - &feature___ {name: feature, description: "The feature that an ablation leaves out."}
      - &shift_ {name: shift, description: "The estimate less the headline's. A large shift marks a feature that the effect varies with."}
      - &population_share {name: population_share, description: "Their share of the population."}
      - &weight_share {name: weight_share, description: "Their share of the population's weight."}
      - &mean_network_size {name: mean_network_size, description: "Their mean number of alters, on the graph that exposure is taken on."}
      - &share_contrast {name: share_contrast, description: "Treatment's mean treated_share less control's."}
      - &alter_contrast {name: alter_contrast, description: "Treatment's mean number of treated alters less control's."}
      - &difference {name: difference, description: "The treatment mean less the control mean, which is the stratum's effect by the method paper."}
      - &corrected_effect {name: corrected_effect, description: "The stratum's effect by the method corrected; null if trimmed."}
      - &corrected_std_error {name: corrected_std_error, description: "The textbook error of that effect."}
      - &per_alter_effect {name: per_alter_effect, description: "The stratum's effect by the method per_alter; null if trimmed."}
      - &control_egos_ {name: control_egos, description: "Its control egos in the experiment."}
      - &treatment_egos_ {name: treatment_egos, description: "Its treatment egos in the experiment."}
      - &supports_paper {name: supports_paper, description: "Whether the stratum counts in the method paper."}
      - &supports_corrected {name: supports_corrected, description: "Whether the stratum counts in the method corrected."}
      - &supports_per_alter {name: supports_per_alter, description: "Whether the stratum counts in the method per_alter."}
      - *experiment_id
      - *design_hash_
      - *made_from_
      - *problem
      - *is_draft_
  - name: egocluster_ledger_results
    description: "Frozen at closing: the rows of the marts of effects."
    columns:
      - *experiment_id
      - &draft_id_ {name: draft_id, description: "Names one attempt to close. Only rows of the one in egocluster_ledger_closings count."}
      - &mart {name: mart, description: "The mart that the row is from."}
      - *metric
      - *variant__
      - *estimator
      - *adjustment
      - *feature__
      - *segment
      - *is_headline
      - *role
      - *finding
      - *estimate
      - *std_error
      - *ci_low
      - *ci_high
      - *relative_lift
      - *relative_ci_low
      - *relative_ci_high
      - *control_level
      - *p_value
      - *p_adjusted
      - *total
      - *total_ci_low
      - *total_ci_high
      - *note
      - *made_from_
