# Each internal model once. `make reference` derives the rest, in _derived.yml.
version: 2

groups:
  - name: egocluster
    owner: {name: The egocluster package}

models:
  - name: stg_egocluster__interactions
    description: "The interactions with text ids, whole weights and times in UTC. A value that does not count is null."
    columns:
      - &ego_id {name: ego_id, data_type: string, description: The ego.}
      - &alter_id {name: alter_id, data_type: string, description: The alter.}
      - &occurred_at_us {name: occurred_at_us, data_type: bigint, description: "The time, in microseconds since 1970."}
      - &micros {name: micros, data_type: bigint, description: "The weight, in millionths."}
      - &has_weight {name: has_weight, data_type: boolean, description: Whether the weight counts.}
      - &is_huge {name: is_huge, data_type: boolean, description: Whether the weight is infinite or past the limit.}
  - name: stg_egocluster__egos
    description: >-
      The egos input, checked and typed. The Nth feature adds the columns number_N and category_N, of which one is
      null.
    columns:
      - *ego_id
      - &is_eligible {name: is_eligible, description: Whether the ego may take part.}
  - name: stg_egocluster__assignments
    description: "The supplied draw, checked."
    columns:
      - *ego_id
      - &arm {name: arm, data_type: integer, description: The arm's number. 0 is control.}
  - name: stg_egocluster__alter_assignments
    description: "The list of a test that another tool ran, a row per alter. The arm is null unless it has exactly one."
    columns:
      - *alter_id
      - *arm
      - {name: is_mixed, description: Whether it is listed under several variants.}
  - name: stg_egocluster__baseline
    description: "The baseline, given or cut from the events, a row per ego and metric column. An empty id stands for all others."
    columns:
      - *ego_id
      - &column_name {name: column_name, data_type: string, description: The metric column's name.}
      - &column_position {name: column_position, data_type: integer, description: That column's place among the metric columns.}
      - &value {name: value, data_type: float8, description: The figure.}
  - name: stg_egocluster__later_interactions
    description: "The interactions with typed ids, weights and times, for each experiment that is monitored or analysed."
    columns:
      - &experiment_id {name: experiment_id, data_type: string, description: The experiment.}
      - *ego_id
      - *alter_id
      - *occurred_at_us
      - *micros
      - *has_weight
      - *is_huge
  - name: stg_egocluster__outcomes
    description: "Each experiment's outcomes input, a row per ego and metric column."
    columns: [*experiment_id, *ego_id, *column_name, *column_position, *value]
  - name: stg_egocluster__events
    description: "What each event adds to each measure of each experiment. A measure also has one row with an empty id."
    columns:
      - *experiment_id
      - {name: side, data_type: string, description: ego or alter.}
      - *column_name
      - *column_position
      - {name: aggregation, data_type: string, description: "sum, count, any or days_active."}
      - &id {name: id, data_type: string, description: The ego or the alter.}
      - *occurred_at_us
      - *micros
  - name: stg_egocluster__served
    description: "The variants that each experiment's alters got, checked."
    columns:
      - *experiment_id
      - *alter_id
      - *arm
      - {name: served_at_us, data_type: bigint, description: "From when, in microseconds since 1970."}
  - name: stg_egocluster__traits
    description: "The columns of egos that segments names, where no launch has frozen them, and with no feature that of affected_column."
    columns:
      - *experiment_id
      - *ego_id
      - &feature {name: feature, data_type: string, description: The feature's name.}
      - &category {name: category, data_type: string, description: "Its value, if it is text."}
      - &number {name: number, data_type: float8, description: "Its value, if it is numeric."}
  - name: egocluster_python
    description: "Checks that the egocluster Python package is installed, in this project's version."
    columns:
      - {name: version, description: The package's version.}
  - name: int_egocluster__draft_settings
    description: "The draft's settings, in one row that is written first. It checks them while dbt parses."
    columns:
      - *experiment_id
      - &draft_id {name: draft_id, data_type: string, description: Names one build of the draft.}
      - &settings {name: settings, description: "All settings, as JSON."}
  - name: int_egocluster__interaction_counts
    description: >-
      What the input holds for each ego id, null included. It is empty once the experiment is launched, and so is all
      that follows from it.
    columns:
      - *ego_id
      - {name: all_rows, description: The number of rows.}
      - &rows_left_out {name: rows_left_out, data_type: bigint, description: "Rows that lack an id, a weight or a needed time."}
      - &graph_rows {name: graph_rows, description: "Rows that count, inside the window."}
      - &huge_rows {name: huge_rows, data_type: bigint, description: Rows whose weight is infinite or past the limit.}
      - *micros
      - &first_at_us {name: first_at_us, data_type: bigint, description: "The earliest time, in microseconds since 1970."}
      - &last_at_us {name: last_at_us, data_type: bigint, description: "The latest time, in microseconds since 1970."}
  - name: int_egocluster__input_checks
    description: The checks of the design's inputs. It stops the run if their ids are misspelt.
    columns:
      - &check_name {name: check_name, data_type: string, description: The check.}
      - &status {name: status, data_type: string, description: "pass, warn or fail."}
      - &check_value {name: value, data_type: float8, description: The figure that the check looked at.}
      - &message {name: message, data_type: string, description: What was found and what to do.}
  - name: int_egocluster__known_egos
    description: "Every ego that an input names, with an integer key."
    columns:
      - &ego_key {name: ego_key, data_type: integer, description: "The ego's rank among all known ids, by code point."}
      - *ego_id
      - *is_eligible
      - {name: has_edge, description: Whether the ego has a row that counts inside the window.}
      - *graph_rows
      - *first_at_us
      - *last_at_us
  - name: int_egocluster__known_alters
    description: "Every alter of an eligible ego in the window or of an adopted list, with an integer key."
    columns:
      - *alter_id
      - &alter_key {name: alter_key, data_type: bigint, description: "The alter's seeded 64-bit hash, which is also its coin."}
      - {name: is_ego, description: Whether the id is also an eligible ego with an edge.}
      - {name: arm, description: Its arm if each alter has a coin.}
  - name: int_egocluster__draft_edges
    description: "The draft's part that holds the graph, a row per pair of a population ego and an alter."
    columns: [*ego_key, *alter_key, *micros]
  - name: int_egocluster__population
    description: "The eligible egos that have an edge, and the size filter."
    columns:
      - *ego_key
      - *ego_id
      - &network_size {name: network_size, description: The ego's number of alters.}
      - &total_micros {name: total_micros, description: "The ego's weight, in millionths."}
      - &aside_micros {name: aside_micros, description: "The weight that shared_ids sets aside, in millionths."}
      - &edge_digest {name: edge_digest, description: A checksum of the ego's edges.}
      - &is_too_large {name: is_too_large, description: Whether the size filter removes the ego.}
  - name: int_egocluster__draft_features
    description: The draft's part that holds each population ego's features and buckets.
    columns:
      - *ego_key
      - *feature
      - {name: bucket, description: Its quantile bucket or its value. Null if missing.}
      - *number
  - name: int_egocluster__strata
    description: "The population, with each ego's stratum."
    columns:
      - *ego_key
      - *ego_id
      - *network_size
      - *total_micros
      - *aside_micros
      - *edge_digest
      - *is_too_large
      - &stratum {name: stratum, description: The label of the ego's feature buckets.}
      - &stratum_key {name: stratum_key, description: The smallest ego_key in the stratum.}
  - name: int_egocluster__groups
    description: >-
      The group of each ego that passed the size filter, by label propagation through shared alters. It is blind to
      the draw, and the same for any row order, thread count and engine.
    data_tests:
      - egocluster.unique_rows: {arguments: {columns: [ego_key]}}
    columns:
      - *ego_key
      - &unit_key {name: unit_key, description: The ego_key of the unit's smallest ego.}
      - {name: busy_alters, description: How many alters have more egos than busy_alter_limit. The same in every row.}
      - {name: is_settled, description: False if the limit on work ended the sweeps while some egos still moved. The same in every row.}
  - name: int_egocluster__draw
    description: "The one draw, a row per ego that passed the size filter, with its unit and the unit's stratum."
    columns:
      - *ego_key
      - *ego_id
      - *unit_key
      - &unit_id {name: unit_id, description: The unit's smallest ego id.}
      - *stratum_key
      - *total_micros
      - *arm
      - &drop_draw {name: drop_draw, description: The unit's seeded draw. Among equals the smaller is pruned first.}
  - name: int_egocluster__iterations
    description: All iterations together. The column alters_in_N is the iteration's number of alters in arm N.
    columns:
      - &iteration {name: iteration, description: The number of pruning rounds so far.}
      - *ego_key
      - *ego_id
      - *unit_key
      - *arm
      - *stratum_key
      - *drop_draw
      - *total_micros
      - {name: lean, description: "Under revote, what the ego's votes were multiplied by."}
      - &loss_micros {name: loss_micros, description: "The weight of edges to the other variant, in millionths."}
      - &expected_micros {name: expected_micros, description: "The loss to expect over all draws, in millionths. Null unless pruning is expected."}
  - name: int_egocluster__draft_iteration_summary
    description: "The draft's part that holds loss and coverage by iteration and variant, and the choice of iteration."
    columns:
      - *iteration
      - &variant {name: variant, description: The variant.}
      - {name: units, description: Active units.}
      - {name: egos, description: Active egos.}
      - {name: alters, description: Assigned alters.}
      - {name: total_weight, description: The active egos' weight.}
      - {name: loss_weight, description: The part of it on edges to the other variant.}
      - {name: loss_rate, description: loss_weight over total_weight.}
      - {name: expected_loss_rate, description: The loss rate to expect over all draws.}
      - {name: ego_coverage, description: The share of the population's egos.}
      - {name: alter_coverage, description: The share of the population's alters.}
      - {name: weight_coverage, description: The share of the population's weight.}
      - {name: is_selected, description: Whether this iteration is used.}
  - name: int_egocluster__selected_alters
    description: Each alter's variant and ego in the selected iteration.
    columns: [*alter_key, *arm, *ego_key]
  - name: int_egocluster__draft_alters
    description: "The draft's part that holds each assigned alter's variant, unit and ego."
    columns: [*alter_key, *alter_id, *variant, *unit_id, *ego_id]
  - name: int_egocluster__draft_egos
    description: "The draft's part that holds each known ego's status, variant, loss and exposure."
    columns:
      - *ego_key
      - *ego_id
      - *unit_key
      - *unit_id
      - *variant
      - &ego_status {name: status, data_type: string, description: "in_experiment, pruned, too_large, no_interactions or ineligible."}
      - {name: pruned_at_iteration, description: The first iteration without the ego.}
      - *stratum
      - *network_size
      - *total_micros
      - *aside_micros
      - *loss_micros
      - {name: treated_alters, description: How many of the ego's alters are treated.}
      - {name: treated_micros, description: "The weight on them, in millionths."}
      - {name: is_in_graph, description: "Whether the ego is eligible and had an edge, set aside or not."}
  - name: int_egocluster__draft_ego_iterations
    description: The draft's part that holds each active ego's loss in each iteration.
    columns: [*iteration, *ego_id, *variant, *total_micros, *loss_micros, *expected_micros]
  - name: int_egocluster__draft_baseline
    description: "The draft's part that holds the baseline, a row per ego and metric column."
    columns: [*ego_id, *column_name, *column_position, *value]
  - name: int_egocluster__draft_backtest_edges
    description: The draft's part that holds each pair's weight before and in the held-out days.
    columns:
      - *ego_key
      - *alter_key
      - *micros
      - {name: held_out_micros, description: "The weight in the held-out days, in millionths."}
      - {name: graph_micros, description: "The weight in the design's own window, in millionths. It is not frozen."}
  - name: int_egocluster__draft_backtest_egos
    description: The draft's part that holds the population of the graph that ends where the held-out days begin.
    columns: [*ego_key, *ego_id, *stratum, *is_too_large, *network_size, *total_micros, *aside_micros]
  - name: int_egocluster__draft_daily_weights
    description: "The draft's part that holds each ego's weight by day."
    columns:
      - *ego_key
      - {name: day, data_type: integer, description: Whole days before the end of the window.}
      - *micros
  - name: int_egocluster__draft_segments
    description: "The draft's part that holds the egos' values in the columns that segments names."
    columns: [*ego_key, *feature, *category, *number]
  - name: int_egocluster__draft_checks
    description: The draft's part that holds the checks of the design itself.
    columns: [*check_name, *ego_status, *check_value, *message]
  - name: int_egocluster__draft
    description: "The draft's one row. It is written last, and its digests vouch for every part."
    columns:
      - *experiment_id
      - *draft_id
      - &design_hash {name: design_hash, description: "A hash of the graph, the design settings and the assignments."}
      - *settings
      - &selected_iteration {name: selected_iteration, description: The iteration that is used.}
      - &has_times {name: has_times, description: Whether the interactions have times.}
      - &has_backtest {name: has_backtest, description: Whether there are edges both before and in the held-out days.}
      - &first_micros {name: first_micros, description: "The earliest time, in microseconds since 1970."}
      - &starts_at {name: starts_at, data_type: timestamp, description: "When the variants were first served, in UTC."}
      - &ends_at {name: ends_at, data_type: timestamp, description: "When they were last served, in UTC."}
      - {name: digests, description: "The digest of each part, as JSON."}
      - {name: is_built_whole, description: Whether one run built all of the design.}
  - name: int_egocluster__launch
    description: One row if this run launches the draft. It stops the run if the draft may not launch.
    columns:
      - *experiment_id
      - &launch_draft_id {name: draft_id, data_type: string, description: Names one attempt to launch.}
  - name: egocluster_ledger_experiments
    description: "A row per launch, written last. Rows in the other ledger tables count only if their draft_id is here."
    columns:
      - *experiment_id
      - *launch_draft_id
      - *design_hash
      - *settings
      - *selected_iteration
      - *has_times
      - *has_backtest
      - *first_micros
      - *starts_at
      - *ends_at
      - &launched_at {name: launched_at, description: "When the design was frozen, in UTC."}
      - &was_forced {name: was_forced, description: Whether a check failed at launch.}
      - &format_version {name: format_version, description: The ledger format.}
      - {name: digests, description: "The digest of each part, as JSON. Null in format 1."}
  - name: egocluster_ledger_phases
    description: The traffic at launch, and each change of it.
    columns:
      - *experiment_id
      - *launch_draft_id
      - {name: phase, description: "Counts from 1, which is the launch."}
      - {name: traffic, description: The share of the clusters that are switched on.}
      - {name: starts_at, description: "When it began, in UTC. Null for the first."}
      - {name: recorded_at, description: "When it was written, in UTC."}
  - name: egocluster_ledger_schedule
    description: Changes to starts_at and ends_at after launch. The latest holds.
    columns:
      - *experiment_id
      - *launch_draft_id
      - {name: revision, data_type: integer, description: Counts this experiment's changes of schedule.}
      - *starts_at
      - *ends_at
      - {name: recorded_at, data_type: timestamp, description: "When the change was made, in UTC."}
  - name: int_egocluster__experiments
    description: "Every launched experiment, and the draft unless it is launched."
    columns:
      - *experiment_id
      - *design_hash
      - *selected_iteration
      - *has_times
      - *has_backtest
      - *first_at_us
      - &state {name: state, data_type: string, description: "draft, launched or ended."}
      - {name: draft_id, data_type: string, description: "Names the build of the draft, or the attempt that launched it."}
      - *starts_at
      - *ends_at
      - *launched_at
      - *was_forced
      - *format_version
      - {name: designed_with, description: "The settings that it was designed with, as JSON."}
      - {name: is_current, description: Whether this run names it.}
      - {name: settings, description: "If the run works on it, the settings that hold now, as JSON."}
      - {name: made_from, data_type: string, description: "If the run works on it, the design and the settings that results depend on, as JSON."}
  - name: int_egocluster__later_counts
    description: "How far each experiment's interactions and events now reach, and the rows that are left out."
    columns:
      - *experiment_id
      - *rows_left_out
      - *huge_rows
      - *micros
      - *first_at_us
      - *last_at_us
      - {name: period_last_at_us, data_type: bigint, description: The time of the last interaction in the experiment's period.}
      - {name: last_event_us, data_type: bigint, description: The time of the last event in it.}
      - {name: period_days, data_type: bigint, description: "The days from starts_at to the last event, or else to ends_at or today, or else to the last interaction."}
      - {name: missing_days, data_type: bigint, description: The whole days at either end of those that have no interaction.}
      - {name: is_cut_short, data_type: boolean, description: Whether that is too many to measure exposure.}
      - {name: is_final, data_type: boolean, description: Whether the outcomes reach the planned end.}
      - &made_from {name: made_from, data_type: string, description: "The design and the settings of the run that built the row, as JSON."}
      - *state
      - {name: graph_first_at_us, data_type: bigint, description: The earliest time in the design's graph.}
  - name: int_egocluster__later_input_checks
    description: How the ids in the experiment's period match the design's. It refuses them if they are misspelt.
    columns: &checks [*experiment_id, *check_name, *status, *check_value, *message]
  - name: egocluster_ledger_newcomers
    description: The alters that monitoring runs have added since the launch.
    columns:
      - *experiment_id
      - {name: draft_id, data_type: string, description: Names the run that added it.}
      - *alter_key
      - *alter_id
      - &served_variant {name: variant, data_type: string, description: The alter's variant.}
      - {name: unit_id, data_type: string, description: "The unit that it follows, if any."}
      - &added_at {name: added_at, data_type: timestamp, description: "When it was added as a newcomer, in UTC."}
      - {name: seal, data_type: bigint, description: "A hash of the row, by which damage is noticed."}
  - name: int_egocluster__enrolled
    description: "Every experiment's alters, newcomers included."
    columns:
      - *experiment_id
      - *alter_key
      - *alter_id
      - *served_variant
      - *added_at
      - {name: added_us, description: "When a newcomer was added, in microseconds since 1970."}
      - &gate {name: gate, data_type: float8, description: The alter is switched on while the traffic is above this.}
  - name: int_egocluster__switched_on
    description: "The alters that each launched experiment's last phase has switched on."
    columns:
      - *experiment_id
      - *alter_id
      - *served_variant
      - {name: assigned_at, description: "Since when, in UTC."}
  - name: int_egocluster__later_edges
    description: "The population's edges from starts_at to ends_at, by the arm that the alter was served."
    columns:
      - *experiment_id
      - *ego_key
      - *alter_key
      - *micros
      - *arm
      - {name: early_micros, data_type: bigint, description: The part from before the alter was added as a newcomer.}
      - {name: planned_micros, data_type: bigint, description: The part that would have been treated at full traffic.}
  - name: int_egocluster__served_alters
    description: "Each alter's assigned arm, and each arm that it was served."
    columns:
      - *experiment_id
      - *alter_key
      - {name: assigned_arm, data_type: integer, description: Null if it was not assigned.}
      - {name: arm, data_type: integer, description: Null if it got none.}
      - {name: share, data_type: float8, description: The share of the period in that arm.}
      - {name: live_share, data_type: float8, description: The share of the period in which it was switched on.}
      - {name: is_newcomer, data_type: boolean, description: Whether it was added after the launch.}
      - *gate
  - name: int_egocluster__monitored_sums
    description: >
      For each monitored graph that the data reach, the edges of the experiment's egos by the arms of their two ends,
      and the population's alters by arm.
    columns:
      - *experiment_id
      - &day {name: day, data_type: integer, description: Days since starts_at.}
      - {name: graph, data_type: string, description: rolling or since_start.}
      - {name: ego_arm, data_type: integer, description: Null in a row that counts alters.}
      - {name: arm, data_type: integer, description: The alter's arm. Null if it was not assigned.}
      - {name: kept_edges, data_type: bigint, description: Those that the design's graph has too.}
      - *micros
      - {name: alters, data_type: bigint, description: How many there are.}
      - {name: input_key, data_type: string, description: A run with the same inputs keeps these rows.}
  - name: int_egocluster__daily_outcomes
    description: What each ego added to each measure on each day of the experiment.
    columns: [*experiment_id, *ego_key, *id, *column_name, *column_position, *day, *micros]
  - name: int_egocluster__daily_exposure
    description: Each ego's weight by day and served arm.
    columns: [*experiment_id, *ego_key, *day, *arm, *micros]
  - name: int_egocluster__outcomes
    description: "The outcomes, given or cut from the events. An empty id stands for every ego without a row."
    columns: [*experiment_id, *ego_id, *column_name, *column_position, *value]
  - name: int_egocluster__alter_outcomes
    description: The alter-side measures of each alter that did anything.
    columns: [*experiment_id, *alter_key, *column_name, *value]
  - name: int_egocluster__outcome_checks
    description: How the ids of the outcomes match the design's. It refuses them if they are misspelt.
    columns: *checks
  - name: int_egocluster__traits
    description: "The egos' values for segments, frozen or not, and with no feature those of affected_column."
    columns: [*experiment_id, *ego_key, *feature, *category, *number]
  - name: egocluster_replays
    description: "Each analysed design redone many times, a row per replay. Arrays are held as bytes."
    data_tests:
      - egocluster.unique_rows: {arguments: {columns: [experiment_id, replay]}}
    columns:
      - *experiment_id
      - {name: input_key, description: "Names all that the rows depend on. While it stays the same, a run reuses them."}
      - {name: cells_key, description: Names all that the sums by cell depend on.}
      - {name: replay, description: "The replay's number, from 0."}
      - {name: selected_iteration, description: The iteration that the rules chose in this replay.}
      - {name: egos, description: The size of the population.}
      - {name: egos_kept, description: "A bit per ego, in ego_key order, for whether that iteration holds it."}
      - {name: cell_egos, description: "By cell of the site-wide strata and variant, the egos in the experiment."}
      - {name: cell_shares, description: The sum of their treated_share.}
      - {name: cell_alters, description: The sum of their treated alters.}
      - *made_from
      - {name: is_draft, description: Whether the design was never launched.}
      - {name: design_hash, description: The design.}
      - {name: problem, description: "Under a registry, what is wrong with the experiment's input. It then has this row alone."}
  - name: int_egocluster__monitoring_checks
    description: "Whether the graph has held since the start, and whether the interactions are complete."
    columns: *checks
  - name: int_egocluster__analysis_checks
    description: "The checks of each experiment's analysis, which are kept and removed together with its results."
    columns: [*experiment_id, *check_name, *status, *check_value, *message, *made_from]
  - name: int_egocluster__design_checks
    description: The checks of the design that are measured anew on every run.
    columns: *checks
  - name: int_egocluster__exposure_checks
    description: "Whether exposure lasts, what the design can detect, and what was served."
    columns: *checks
