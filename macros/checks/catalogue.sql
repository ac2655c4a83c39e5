{# Written by `make reference`. Edit python/egocluster/checks.py. #}
{% macro check_catalogue() %}
  {{ return({
    "inputs": {"limits": {}, "findings": {
      "not_launched": ["pass", "It is not launched, and a run drafts only one experiment. Set experiment_id to draft it."],
      "bad": ["fail", "The experiment '{experiment_id}' was left as it was: {problem}"],
    } },
    "rows_left_out": {"limits": {"lacking": 0.25}, "findings": {
      "many": ["warn", "{value} interaction row(s) were left out, and {lacking:%} of all rows lack an ego, an alter, a weight or (with as_of) a time. Correct them if they should count."],
      "some": ["pass", "{value} interaction row(s) were left out: {refunds} with a weight of zero or less, as refunds have, and the rest for lack of an ego, an alter, a weight or (with as_of) a time."],
      "none": ["pass", "No interaction was left out."],
    } },
    "placeholder_ids": {"limits": {"busier": 5}, "findings": {
      "found": ["warn", "The {side} id '{id}' usually marks a missing value, and is taken for one {side} with {value} edge(s). If those rows have no {side}, leave the id empty and they are left out."],
    } },
    "unmatched_ids": {"limits": {"baseline_gaps": 0.05, "lists": 0.1, "metrics": 0.5, "interactions": 0.99}, "findings": {
      "misspelt": ["fail", "In the {input_name}, {value} of {ids} {side} id(s) are not among the design's {side}s{unmatched_examples}, and {absent} of the graph's {expected} {side}s have no row{absent_examples}. The likely cause is {cause}: {lookalikes} id(s) differ only so, such as {pair}. Write each id alike in every input or, if they really are other ids, set lookalike_ids to keep."],
      "nobody": ["fail", "In the {input_name}, {value} of {ids} {side} id(s) are not among the design's {side}s{unmatched_examples}, and {absent} of the graph's {expected} {side}s have no row{absent_examples}. So it matches nobody. Check that both inputs hold the same kind of id."],
      "punctuated": ["warn", "In the {input_name}, {value} of {ids} {side} id(s) are not among the design's {side}s{unmatched_examples}, and {absent} of the graph's {expected} {side}s have no row{absent_examples}. The likely cause is {cause}: {lookalikes} id(s) differ only so, such as {pair}. Write each id alike in every input."],
      "rounded": ["warn", "In the {input_name}, {value} of {ids} {side} id(s) are not among the design's {side}s{unmatched_examples}, and {absent} of the graph's {expected} {side}s have no row{absent_examples}. The likely cause is a float: some are in scientific notation. Store ids as text."],
      "many": ["warn", "In the {input_name}, {value} of {ids} {side} id(s) are not among the design's {side}s{unmatched_examples}, and {absent} of the graph's {expected} {side}s have no row{absent_examples}. Check that both inputs hold the same kind of id."],
      "ordinary": ["pass", "In the {input_name}, {value} of {ids} {side} id(s) are not among the design's {side}s{unmatched_examples}, and {absent} of the graph's {expected} {side}s have no row{absent_examples}."],
      "baseline_gaps": ["warn", "The baseline has no '{column_name}' for {absent} of the {egos} egos ({share:%}), such as '{example}'. They count as average, so the detectable effect can be far off. If they did nothing, set missing_outcome to zero."],
    } },
    "adopted_list": {"limits": {"left_out": 0.1, "ordinary": 0.02, "unlisted": 0.5, "ahead": 0.9}, "findings": {
      "unsteady": ["fail", "Of {alters} listed alters, {mixed} have more than one variant and {blank} have no variant or id. They are left out of the comparison.{left_out} Give the rows of one test, from a period in which its shares did not change."],
      "begun": ["fail", "{returned} of the {alters} listed alters were logged in a variant other than control before the start, and again since. So the days before the start hold the change's own effect. Set starts_at to when the test began or, if those rows were never served, remove them."],
      "some": ["warn", "Of {alters} listed alters, {mixed} have more than one variant and {blank} have no variant or id. They are left out of the comparison.{left_out} Ask how they came to be so."],
      "early": ["warn", "Of {alters} listed alters, {mixed} have more than one variant and {blank} have no variant or id. They are left out of the comparison.{left_out} {treated_early} alter(s) were listed in a variant other than control before the start. If they were served it then, set starts_at to when the test began."],
      "few": ["pass", "Of {alters} listed alters, {mixed} have more than one variant and {blank} have no variant or id. They are left out of the comparison.{left_out}"],
      "undated": ["warn", "Of {alters} listed alters, {mixed} have more than one variant and {blank} have no variant or id. They are left out of the comparison.{left_out} The interactions have no times, so the results hold only if all are from before the test."],
      "partial": ["warn", "{value} alter(s) with {share:%} of the test's weight are not in its draw. They are compared with nobody, and count only in the egos' totals. Unless the test had only part of the traffic, check the list and the dates."],
      "clean": ["pass", "Each of the {alters} listed alters has one variant.{left_out}"],
      "covers": ["pass", "{value} alter(s) with {share:%} of the test's weight are not in its draw. They are compared with nobody, and count only in the egos' totals."],
    } },
    "id_overlap": {"limits": {}, "findings": {
      "undeclared": ["warn", "{value} id(s) are both ego and alter. If they are the same people, set shared_ids to true, or some egos will be treated themselves."],
      "declared": ["pass", "{value} id(s) are both ego and alter, and are kept in control."],
      "adopted": ["pass", "{value} id(s) are both ego and alter. Their own variants only add noise to the effect on egos."],
      "none": ["pass", "No id is both an ego and an alter."],
    } },
    "audience": {"limits": {}, "findings": {
      "counted": ["pass", "Of {alters} alters, {eligible} are eligible, and they bring {eligible_share:%} of the weight. This experiment reserves {value}."],
    } },
    "sample_size": {"limits": {}, "findings": {
      "counted": ["pass", "The design starts from {starting_egos} egos and keeps {kept_egos}."],
    } },
    "sample_ratio": {"limits": {"p_value": 0.001, "fewest_in_phase": 30, "least_part": 0.1, "strata_errors": 3.75}, "findings": {
      "empty": ["fail", "A variant is empty, so there is nothing to compare (the starting units are split {units}). Use a larger graph, a fair draw or less pruning."],
      "unfair": ["fail", "The starting units are split {units}, which the shares in variants give less than once in 1,000 draws. Check the assignments input, declare its shares in variants, or change experiment_id."],
      "unfair_list": ["fail", "The listed alters are split {units}, which the shares in variants give less than once in 1,000 draws.{last_split} Declare the test's shares in variants. If it was ramped, declare those of its last phase, and design again with the times of entry: as the list's served_at, or in the input served. If the shares differed between groups, give the list a column stratum. If they are right, the variant has changed who was logged: give the list of all who were assigned."],
      "one_variant_each": ["fail", "No stratum has alters in both control and another variant, so there is nothing to compare. The column stratum must hold the groups within which the coins were flipped."],
      "unconfirmed": ["warn", "The listed alters are split {units}, in {strata} strata with shares of their own. No large one has the shares in variants, so a variant that lost alters would go unnoticed. Declare the shares that were planned for a large stratum, or for the whole list."],
      "stratified": ["pass", "The listed alters are split {units}, in {strata} strata with shares of their own. A large one has the shares in variants."],
      "ramped": ["pass", "The listed alters are split {units}.{last_split} That fits the shares in variants."],
      "fair": ["pass", "The starting units are split {units}."],
    } },
    "target_loss_rate": {"limits": {}, "findings": {
      "lossy": ["warn", "Iteration {iteration} has {kind} loss rate of {loss_rate:%} and keeps {ego_coverage:%} of the egos, which misses target_loss_rate. Raise iterations or step, lower min_ego_coverage, or try grouping."],
      "narrow": ["warn", "Iteration {iteration} has {kind} loss rate of {loss_rate:%} and keeps {ego_coverage:%} of the egos, which is under min_ego_coverage. Raise size_quantile or choose an earlier iteration."],
      "met": ["pass", "Iteration {iteration} has {kind} loss rate of {loss_rate:%} and keeps {ego_coverage:%} of the egos."],
    } },
    "largest_group": {"limits": {"large": 0.02, "decisive": 0.25}, "findings": {
      "decisive": ["fail", "The largest group has {egos} ego(s), {value:%} of all, so one coin decides the result. Set a small max_group_size."],
      "large": ["warn", "The largest group has {egos} ego(s), {value:%} of all, which costs power. Lower max_group_size."],
      "small": ["pass", "The largest group has {egos} ego(s), {value:%} of all."],
    } },
    "busy_alters": {"limits": {}, "findings": {
      "unsettled": ["pass", "{value} alter(s) have more egos than busy_alter_limit, and were sampled in grouping. Grouping reached its limit on work while some egos still moved, which may cost power. A lower busy_alter_limit lets it finish."],
      "settled": ["pass", "{value} alter(s) have more egos than busy_alter_limit, and were sampled in grouping."],
    } },
    "ledger_integrity": {"limits": {}, "findings": {
      "digests": ["pass", "Every part of the launch has the digest that was stored with it."],
      "design_hash": ["pass", "The launch agrees with its design_hash."],
    } },
    "balance": {"limits": {"deviations": 0.1}, "findings": {
      "unknown": ["pass", "The variants cannot be compared on {feature}: they have too few egos with a value."],
      "uneven": ["pass", "The variants differ in {feature} by {deviations} standard deviations. Our intervals allow for this; a baseline, or pruning: expected, narrows them."],
      "even": ["pass", "The variants differ by at most 0.1 standard deviations in every feature."],
    } },
    "alter_balance": {"limits": {"errors": 3.75}, "findings": {
      "uneven": ["fail", "Before the start, the alters in {variant} already differ from control in {subject}, by {errors} standard errors. The test may have begun before as_of, or its variants may not come from a coin for each alter. If another tool ramped or stratified it, design again with the times or the strata."],
      "even": ["pass", "Before the start, the variants' alters were alike."],
    } },
    "concurrent_experiments": {"limits": {}, "findings": {
      "shared": ["pass", "{value} alter(s) are also in a launched experiment that has not ended, such as '{example}'. The two draws are independent, so each result holds with the other change partly switched on."],
      "alone": ["pass", "No alter is in another live experiment."],
    } },
    "frozen_baseline": {"limits": {}, "findings": {
      "late": ["warn", "The baseline is not used: this experiment was launched without one, and a later one may hold the effect itself."],
    } },
    "frozen_horizon": {"limits": {}, "findings": {
      "changed": ["warn", "The new horizon_days is not used: the days that the backtest holds out were frozen at launch."],
    } },
    "waiting_results": {"limits": {}, "findings": {
      "waiting": ["warn", "These results are waiting for `egocluster run`, and were not brought up to date: {names}."],
    } },
    "frozen_segments": {"limits": {}, "findings": {
      "late": ["warn", "The values of {names} were not frozen at launch. If the change can alter them, the results by segment are biased."],
    } },
    "detectable_effect": {"limits": {"lift": 0.5}, "findings": {
      "coarse": ["warn", "In {days} days the design would detect a lift of {value:%} in {measure}. A smaller one would probably be missed."],
      "coarse_as_launched": ["pass", "In {days} days the design would detect a lift of {value:%} in {measure}. A smaller one will probably be missed."],
      "only_if_fixed": ["warn", "Relationships repeat too little here to detect a change in who meets whom. If the change acts only after they have met, set edges to fixed: in {days} days that would detect a lift of {mde_given_edges:%} in {measure}."],
      "fine": ["pass", "In {days} days the design would detect a lift of {value:%} in {measure}."],
      "fine_if_fixed": ["pass", "In {days} days the design would detect a lift of {value:%} in {measure}. That holds if the change leaves who meets whom as it is."],
    } },
    "quiet_egos": {"limits": {"share": 0.5}, "findings": {
      "many": ["pass", "{value:%} of the egos had no interaction on the {period} days. That is no loss, and rollout allows for it, but they tell nothing. A longer experiment would hear from more of them."],
      "few": ["pass", "{value:%} of the egos had no interaction on the {period} days."],
    } },
    "served_as_assigned": {"limits": {"some": 0.01, "broken": 0.3, "early": 0.1}, "findings": {
      "broken": ["fail", "{wrong} alter(s) got another variant than assigned, and {with_both} saw more than one. {unserved} got none, of whom {missed} were active.{left_out} The flag system is not serving this assignment."],
      "begun": ["fail", "{treated_early} of the {logged} alters in the log were served a variant other than control in the days that the graph is made from. So those days hold the change's own effect. Design again from earlier days or, if those rows were never served, remove them."],
      "some": ["warn", "{wrong} alter(s) got another variant than assigned, and {with_both} saw more than one. {unserved} got none, of whom {missed} were active.{left_out} rollout follows what they got, but it loses power."],
      "as_assigned": ["pass", "{wrong} alter(s) got another variant than assigned, and {with_both} saw more than one. {unserved} got none, of whom {missed} were active.{left_out}"],
    } },
    "exposure_persistence": {"limits": {"persistence": 0.5}, "findings": {
      "fades": ["pass", "These relationships do not repeat enough for the design to separate the variants well: on the {period} days, only {value:%} of the contrast in exposure was left among the active egos. rollout allows for that at a cost in power, and the other estimators understate the effect."],
      "lasts": ["pass", "Relationships repeat: on the {period} days, {value:%} of the contrast in exposure was left among the active egos."],
      "no_contrast": ["pass", "The backtest found no contrast between the variants, so it cannot say whether one would last."],
      "no_history": ["pass", "No days could be held out, as the interactions have no times or span no more than horizon_days. So nothing says whether relationships repeat, and power, measured on the design's own graph, may be far off."],
    } },
    "design_drift": {"limits": {"of_expected": 0.5}, "findings": {
      "drifted": ["warn", "Since the start {actual:%} of the contrast between the variants has lasted, where {expected:%} was expected. The experiment will detect less than was promised."],
      "unforeseen": ["pass", "Since the start {actual:%} of the contrast between the variants has lasted. There was no backtest to compare with."],
      "held": ["pass", "Since the start {actual:%} of the contrast between the variants has lasted, where {expected:%} was expected."],
    } },
    "t_test_validity": {"limits": {"times_alpha": 2}, "findings": {
      "misleads": ["pass", "With no effect, an ordinary t-test on this design would find one in {value:%} of experiments. Analyse it with egocluster, or design with pruning: expected and cluster the errors by unit_id."],
      "holds": ["pass", "With no effect, an ordinary t-test on this design would find one in {value:%} of experiments, which is no more than twice alpha."],
    } },
    "stability": {"limits": {"of_steady": 0.8}, "findings": {
      "unstable": ["pass", "By day {day}, {value:%} of the starting edges have recurred in the experiment's own period, where a steady graph would give {steady:%} or more. The clusters no longer fit well, which costs rollout power."],
      "no_history": ["pass", "By day {day}, {value:%} of the starting edges have recurred in the experiment's own period. The rolling graph is not measured, as the interactions do not go back lookback_days. Give the history from before the start as well."],
      "no_times": ["warn", "Monitoring needs as_of or starts_at, and interactions with times."],
      "stable": ["pass", "By day {day}, {value:%} of the starting edges have recurred in the experiment's own period, and a steady graph would give {steady:%} or more."],
    } },
    "later_rows_left_out": {"limits": {}, "findings": {
      "many": ["warn", "Since the start {value} interaction row(s) were left out, and {lacking:%} of all rows lack an ego, an alter, a weight or a time. Correct them if they should count."],
      "some": ["pass", "Since the start {value} interaction row(s) were left out for lack of an ego, an alter, a time or a weight above zero."],
    } },
    "usual_volume": {"limits": {"low": 0.5, "high": 1.75, "deviations": 4}, "findings": {
      "unusual": ["warn", "The number of rows is far from usual on {dates}. On {date_text}, the data for {subject} have {row_count} row(s) where about {expected_rows} are usual. Mend those days or, if they really were so, list them in accepted_days."],
      "usual": ["pass", "Every day has about the usual number of rows, or is in accepted_days."],
    } },
    "metric_data": {"limits": {}, "findings": {
      "empty": ["warn", "There are no data since the start for {names}. Check what fills the column, that any where matches the data's own spelling, and that any from_day is within the experiment."],
    } },
    "declared_metrics": {"limits": {}, "findings": {
      "several": ["warn", "No metrics are declared, so these were guessed from the columns: {names}. Declare the setting metrics, with a role and a direction for each."],
      "one": ["pass", "No metrics are declared, so {names} is taken for the primary one, and more for better."],
    } },
    "plan_changed": {"limits": {}, "findings": {
      "after_results": ["warn", "The plan was changed after results were seen, which makes a finding by chance more likely. {changes} Go back to the earlier plan, or say so wherever you quote the results."],
      "undone": ["pass", "The plan was changed after results were seen, and then changed back. {changes}"],
      "before_results": ["pass", "The plan was changed before there were results. {changes}"],
    } },
    "data_freshness": {"limits": {"of_period": 0.1}, "findings": {
      "exposure_cut_short": ["fail", "The interactions miss {value} whole day(s) at the start or the end of the experiment's {days}, and exposure is measured on them, so the effects are off. Give the interactions from starts_at to ends_at, or set exposure_graph to design."],
      "not_started": ["fail", "The experiment has not started, so these outcomes cannot be its own. Correct starts_at, or give the outcomes a column experiment_id."],
      "cut_short": ["warn", "The interactions miss {value} whole day(s) at the start or the end of the experiment's {days}, so what is measured on them covers only part of it. Give the rest, or correct starts_at and ends_at."],
      "no_interactions": ["warn", "There are no interactions from the experiment's period, so rollout takes exposure from before it. Give the interactions from starts_at to ends_at."],
      "no_events": ["warn", "The events for {metrics} have no rows from the experiment's period. Give them, or correct starts_at."],
      "events_cut_short": ["warn", "The events for {metrics} stop after day {days}, so the results are not final. Give the rest, or correct ends_at."],
      "open_ended": ["warn", "Exposure is measured on {days} day(s) of interactions, and with no ends_at nothing says that the outcomes cover the same days. Set ends_at."],
      "running": ["pass", "The experiment runs until ends_at, so these outcomes cover only part of it."],
      "old_graph": ["warn", "The interactions stop {value} day(s) before as_of, so the design rests on an old graph. Give the later ones, or correct as_of."],
      "no_events_yet": ["pass", "The events have no rows from the experiment's period, so it has no results yet."],
      "complete": ["pass", "The interactions cover the experiment's period."],
      "no_outcomes": ["pass", "The outcomes have no rows for this experiment, so it has no results yet."],
    } },
    "outcomes_repeat_baseline": {"limits": {}, "findings": {
      "same": ["warn", "The outcomes are the same as the baseline for every ego in {value} column(s), such as '{example}'. Check that the outcomes are those of the experiment's period."],
    } },
    "unsupported_population": {"limits": {"weight": 0.2}, "findings": {
      "no_metric": ["fail", "No metric has a site-wide estimate. For '{example}': {note}"],
      "some_metrics": ["pass", "{lacking} metric(s) have no site-wide estimate: {names}. For '{example}': {note} For the others, it cannot speak for {value:%} of the egos, who had no edge before the start and hold {weight:%} of a metric that is measured by egos."],
      "narrow": ["pass", "The site-wide estimate cannot speak for {value:%} of the egos, who had no edge before the start and hold {weight:%} of a metric that is measured by egos. A longer lookback_days would cover more."],
      "wide": ["pass", "The site-wide estimate cannot speak for {value:%} of the egos, who had no edge before the start and hold {weight:%} of a metric that is measured by egos."],
      "whole": ["pass", "The site-wide estimate speaks for every ego."],
    } },
    "edges_respond": {"limits": {"p_value": 0.05, "missable": 0.2}, "findings": {
      "departs": ["fail", "Treated alters differ in {subject}, so the change acts on who meets whom. given_edges is then biased, and rollout gives the headline."],
      "untested": ["pass", "The data cannot tell whether the change acts on who meets whom. {note}"],
      "blind": ["pass", "The data cannot tell whether the change acts on who meets whom: a change of {missable:%} in the alters' interactions could have been missed. The results rest on your word that it does not."],
      "holds": ["pass", "Treated alters meet egos as the others do. A change of under {missable:%} in their interactions could have been missed."],
    } },
    "new_pairs": {"limits": {"p_value": 0.01, "missable": 0.2}, "findings": {
      "departs": ["warn", "The data suggest that the change acts differently on new pairs or moves business between egos: the lift in the interactions, measured by pairs, differs by {shift:%} from what the egos' exposure shows. So the lift in {metric} has a wider interval, or is withheld."],
      "untested": ["pass", "The data cannot tell whether the change moves business between egos. {note}"],
      "blind": ["pass", "The data cannot tell whether the change moves business between egos: a difference of {missable:%} in the interactions' lift could have been missed. The lift in {metric} assumes that it does not."],
      "holds": ["pass", "Nothing shows that the change moves business between egos. A difference of under {missable:%} in the interactions' lift could have been missed."],
    } },
    "linearity": {"limits": {"p_value": 0.05, "missable": 0.2}, "findings": {
      "moves": ["warn", "The effect on {metric} is not in proportion to exposure. Allowing for that moves the lift of a full rollout by {shift:%}."],
      "departs": ["warn", "The effect on {metric} is not in proportion to exposure. Too few egos span the exposures to say where a full rollout would end."],
      "untested": ["pass", "The data cannot tell whether the effect on {metric} is in proportion to exposure. {note}"],
      "blind": ["pass", "The data cannot tell whether the effect on {metric} is in proportion to exposure: a steady bend that moved the lift by {missable:%} could have been missed."],
      "holds": ["pass", "The effect on {metric} is in proportion to exposure. A steady bend that moved the lift by under {missable:%} could have been missed."],
    } },
    "second_hop": {"limits": {"p_value": 0.05, "missable": 0.2}, "findings": {
      "moves": ["pass", "There is rivalry in {measure}: an ego also feels the exposure of the egos that share its alters. It moves that lift by {shift:%}. The headline of a sum over pairs counts it. For any other metric, see the check new_pairs."],
      "departs": ["pass", "There is rivalry in {measure}: an ego also feels the exposure of the egos that share its alters. The data cannot size it. The headline of a sum over pairs counts it. For any other metric, see the check new_pairs."],
      "untested": ["pass", "The data cannot tell whether there is rivalry in {measure}. {note}"],
      "blind": ["pass", "The data cannot tell whether there is rivalry in {measure}: enough of it to move the lift by {missable:%} could have been missed."],
      "holds": ["pass", "Nothing shows rivalry in {measure}. Rivalry that moved the lift by under {missable:%} could have been missed."],
    } },
    "draft_analysis": {"limits": {}, "findings": {
      "draft": ["warn", "This analysis is of a draft, which is rebuilt on every run. It holds only if these very assignments were served; launch the design to freeze them."],
    } },
  }) }}
{% endmacro %}
