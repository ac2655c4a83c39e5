"""The catalogue of checks: every threshold, message and remedy.

A warning asks somebody to act, so a sound experiment has none. What needs no action passes, with its message.

The SQL models measure, and name one of a check's findings. `make reference` copies this file into
macros/checks/catalogue.sql and docs/checks.md.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Finding:
    """In `message`, `{name}` is a column of the check's measure, and `{name:%}` that column as a percentage."""

    status: Literal["pass", "warn", "fail"]
    message: str
    when: str = ""
    """For the manual, where `{name}` is one of the check's limits."""


@dataclass(frozen=True)
class Check:
    title: str
    value: str
    """What the column `value` holds."""
    findings: dict[str, Finding]
    remedy: str = ""
    """For whoever makes the decision. A finding's own message names the settings to change."""
    limits: dict[str, float] = field(default_factory=dict)
    bearing: str = "The verdict does not depend on this check."
    """How a warning, or a failure that blocks nothing, bears on the verdict in the mart `decisions`."""


_KEPT = "The design starts from {starting_egos} egos and keeps {kept_egos}."
_SPLIT = "The starting units are split {units}"
_LIST_SPLIT = "The listed alters are split {units}"
_OWN_SHARES = _LIST_SPLIT + ", in {strata} strata with shares of their own."
_LOSS = "Iteration {iteration} has {kind} loss rate of {loss_rate:%} and keeps {ego_coverage:%} of the egos"
_LARGEST = "The largest group has {egos} ego(s), {value:%} of all"
_SAMPLED = "{value} alter(s) have more egos than busy_alter_limit, and were sampled in grouping."
_MATCHES = (
    "In the {input_name}, {value} of {ids} {side} id(s) are not among the design's {side}s{unmatched_examples}, "
    "and {absent} of the graph's {expected} {side}s have no row{absent_examples}."
)
_LOOKALIKES = _MATCHES + " The likely cause is {cause}: {lookalikes} id(s) differ only so, such as {pair}."
_RECURRED = "By day {day}, {value:%} of the starting edges have recurred in the experiment's own period"
_T_TEST = "With no effect, an ordinary t-test on this design would find one in {value:%} of experiments"
_UNSUPPORTED = (
    "The site-wide estimate cannot speak for {value:%} of the egos, who had no edge before the start and hold "
    "{weight:%} of a metric that is measured by egos."
)
_DETECTS = "In {days} days the design would detect a lift of {value:%} in {measure}."
_DRIFT = "Since the start {actual:%} of the contrast between the variants has lasted, where {expected:%} was expected."
_QUIET = "{value:%} of the egos had no interaction on the {period} days."
_SERVED = (
    "{wrong} alter(s) got another variant than assigned, and {with_both} saw more than one. {unserved} got none, of "
    "whom {missed} were active.{left_out}"
)
_LISTED = (
    "Of {alters} listed alters, {mixed} have more than one variant and {blank} have no variant or id. They are left "
    "out of the comparison.{left_out}"
)
_UNLISTED = (
    "{value} alter(s) with {share:%} of the test's weight are not in its draw. They are compared with nobody, "
    "and count only in the egos' totals."
)
_BENDS = "The effect on {metric} is not in proportion to exposure."
_RIVALRY = "There is rivalry in {measure}: an ego also feels the exposure of the egos that share its alters."
_COUNTED = " The headline of a sum over pairs counts it. For any other metric, see the check new_pairs."
_NO_SHIP = "While it warns, there can be no verdict to ship."
_UNHEALTHY = "It marks a running experiment as unhealthy, but does not hold back a verdict to ship."
_ASSUMPTION_LIMITS = {"p_value": 0.05, "missable": 0.2}
_SHORT = "The interactions miss {value} whole day(s) at the start or the end of the experiment's {days}"

CHECKS = {
    "inputs": Check(
        "Usable input",
        "",
        {
            "not_launched": Finding(
                "pass",
                "It is not launched, and a run drafts only one experiment. Set experiment_id to draft it.",
            ),
            "bad": Finding(
                "fail",
                "The experiment '{experiment_id}' was left as it was: {problem}",
                "an experiment in the registry has bad input. Without a registry, that stops the run",
            ),
        },
        "Correct the input. Any results shown are from the last run that could read it.",
    ),
    "rows_left_out": Check(
        "Rows left out",
        "the number of interactions that were [left out](inputs.md#values)",
        {
            "many": Finding(
                "warn",
                "{value} interaction row(s) were left out, and {lacking:%} of all rows lack an ego, an alter, a "
                "weight or (with as_of) a time. Correct them if they should count.",
                "over {lacking:.0%} of the rows lack an id, a weight or a time",
            ),
            "some": Finding(
                "pass",
                "{value} interaction row(s) were left out: {refunds} with a weight of zero or less, as refunds have, "
                "and the rest for lack of an ego, an alter, a weight or (with as_of) a time.",
            ),
            "none": Finding("pass", "No interaction was left out."),
        },
        "Go on if they are expected, as anonymous visits are.",
        {"lacking": 0.25},
    ),
    "placeholder_ids": Check(
        "Ids that mean nobody",
        "the number of edges that the suspect id has",
        {
            "found": Finding(
                "warn",
                "The {side} id '{id}' usually marks a missing value, and is taken for one {side} with {value} "
                "edge(s). If those rows have no {side}, leave the id empty and they are left out.",
                "an id is a marker such as `\\N`, or a word such as `guest` or `0` with {busier:g} times the "
                "usual number of edges",
            )
        },
        "Find out whether the id is one person. If it is not, design again without it.",
        {"busier": 5},
    ),
    "unmatched_ids": Check(
        "Ids that match nothing",
        "the number of ids that [match nothing](inputs.md#matching-ids), in the input that has most",
        {
            "misspelt": Finding(
                "fail",
                _LOOKALIKES + " Write each id alike in every input or, if they really are other ids, "
                "set lookalike_ids to keep.",
                "ids would match but for letter case, leading zeros or a closing `.0`",
            ),
            "nobody": Finding(
                "fail",
                _MATCHES + " So it matches nobody. Check that both inputs hold the same kind of id.",
                "`egos` or `alter_assignments` matches nobody. Either stops the run",
            ),
            "punctuated": Finding(
                "warn",
                _LOOKALIKES + " Write each id alike in every input.",
                "ids would match but for punctuation",
            ),
            "rounded": Finding(
                "warn",
                _MATCHES
                + " The likely cause is a float: some are in scientific notation. Store ids as text.",
                "unmatched ids look like floats",
            ),
            "many": Finding(
                "warn",
                _MATCHES + " Check that both inputs hold the same kind of id.",
                "many ids are unmatched on both sides",
            ),
            "ordinary": Finding("pass", _MATCHES),
            "baseline_gaps": Finding(
                "warn",
                "The baseline has no '{column_name}' for {absent} of the {egos} egos ({share:%}), such as "
                "'{example}'. They count as average, so the detectable effect can be far off. If they did "
                "nothing, set missing_outcome to zero.",
                "over {baseline_gaps:.0%} of the egos have no baseline, unless `missing_outcome: zero`",
            ),
        },
        "Do not launch, or trust a result, until the inputs name the same people in the same way.",
        {"baseline_gaps": 0.05, "lists": 0.1, "metrics": 0.5, "interactions": 0.99},
    ),
    "adopted_list": Check(
        "The test's list",
        "the number of alters in [an adopted test's list](ordinary-tests.md#untidy-lists) that were "
        "left out, or of active ones that it lacks",
        {
            "unsteady": Finding(
                "fail",
                _LISTED + " Give the rows of one test, from a period in which its shares did not change.",
                "over {left_out:.0%} of the alters in `alter_assignments` have two variants",
            ),
            "begun": Finding(
                "fail",
                "{returned} of the {alters} listed alters were logged in a variant other than control before the "
                "start, and again since. So the days before the start hold the change's own effect. Set starts_at to "
                "when the test began or, if those rows were never served, remove them.",
                "over {left_out:.0%} were logged in a variant before the start, and again after it",
            ),
            "some": Finding(
                "warn",
                _LISTED + " Ask how they came to be so.",
                "over {ordinary:.0%} of the listed alters have two variants, or none",
            ),
            "early": Finding(
                "warn",
                _LISTED
                + " {treated_early} alter(s) were listed in a variant other than control before the start. "
                "If they were served it then, set starts_at to when the test began.",
                "over {ordinary:.0%} were in a variant before the start, unless {ahead:.0%} were listed by then",
            ),
            "few": Finding("pass", _LISTED),
            "undated": Finding(
                "warn",
                _LISTED
                + " The interactions have no times, so the results hold only if all are from before the test.",
                "the interactions have no times",
            ),
            "partial": Finding(
                "warn",
                _UNLISTED + " Unless the test had only part of the traffic, check the list and the dates.",
                "unlisted alters make over {unlisted:.0%} of the test's weight",
            ),
            "clean": Finding("pass", "Each of the {alters} listed alters has one variant.{left_out}"),
            "covers": Finding("pass", _UNLISTED),
        },
        "Ask the platform's owners what the list holds.",
        {"left_out": 0.1, "ordinary": 0.02, "unlisted": 0.5, "ahead": 0.9},
    ),
    "id_overlap": Check(
        "Ids on both sides",
        "the number of ids that are both an ego and an alter",
        {
            "undeclared": Finding(
                "warn",
                "{value} id(s) are both ego and alter. If they are the same people, set shared_ids to true, "
                "or some egos will be treated themselves.",
                "there are any, and `shared_ids` is not set",
            ),
            "declared": Finding("pass", "{value} id(s) are both ego and alter, and are kept in control."),
            "adopted": Finding(
                "pass",
                "{value} id(s) are both ego and alter. Their own variants only add noise to the effect on egos.",
            ),
            "none": Finding("pass", "No id is both an ego and an alter."),
        },
        "Find out whether one person can be on both sides. If the ids only happen to match, go on.",
    ),
    "audience": Check(
        "Who takes part",
        "the number of alters that the experiment reserves, if `alters`, `layer` or `holdout` is set",
        {
            "counted": Finding(
                "pass",
                "Of {alters} alters, {eligible} are eligible, and they bring {eligible_share:%} of the weight. "
                "This experiment reserves {value}.",
            )
        },
    ),
    "sample_size": Check(
        "Sample size",
        "the number of egos that were drawn into a variant",
        {"counted": Finding("pass", _KEPT)},
    ),
    "sample_ratio": Check(
        "Fair split",
        "the p-value of an exact test that the draw has the shares in `variants`, corrected for the "
        "number of variants",
        {
            "empty": Finding(
                "fail",
                "A variant is empty, so there is nothing to compare (the starting units are split "
                "{units}). Use a larger graph, a fair draw or less pruning.",
                "a variant is empty",
            ),
            "unfair": Finding(
                "fail",
                _SPLIT + ", which the shares in variants give less than once in 1,000 draws. Check the "
                "assignments input, declare its shares in variants, or change experiment_id.",
                "the p-value is under {p_value}",
            ),
            "unfair_list": Finding(
                "fail",
                _LIST_SPLIT
                + ", which the shares in variants give less than once in 1,000 draws.{last_split} "
                "Declare the test's shares in variants. If it was ramped, declare those of its last phase, and design "
                "again with the times of entry: as the list's served_at, or in the input served. If the shares "
                "differed between groups, give the list a column stratum. If they are right, the variant has changed "
                "who was logged: give the list of all who were assigned.",
                "an adopted test's p-value is that low, and no [ramp or "
                "strata](ordinary-tests.md#strata-and-ramps) explain it",
            ),
            "one_variant_each": Finding(
                "fail",
                "No stratum has alters in both control and another variant, so there is nothing to compare. The column "
                "stratum must hold the groups within which the coins were flipped.",
                "no stratum has both control and another variant",
            ),
            "unconfirmed": Finding(
                "warn",
                _OWN_SHARES
                + " No large one has the shares in variants, so a variant that lost alters would go "
                "unnoticed. Declare the shares that were planned for a large stratum, or for the whole list.",
                "strata have shares of their own, and none with {least_part:.0%} of the alters has the declared ones",
            ),
            "stratified": Finding("pass", _OWN_SHARES + " A large one has the shares in variants."),
            "ramped": Finding("pass", _LIST_SPLIT + ".{last_split} That fits the shares in variants."),
            "fair": Finding("pass", _SPLIT + "."),
        },
        "Do not launch, or trust a result, until the cause is known.",
        {"p_value": 0.001, "fewest_in_phase": 30, "least_part": 0.1, "strata_errors": 3.75},
    ),
    "target_loss_rate": Check(
        "Loss target",
        "the loss rate after the chosen round of pruning",
        {
            "lossy": Finding(
                "warn",
                _LOSS + ", which misses target_loss_rate. Raise iterations or step, lower min_ego_coverage, "
                "or try grouping.",
                "no round meets `target_loss_rate`",
            ),
            "narrow": Finding(
                "warn",
                _LOSS
                + ", which is under min_ego_coverage. Raise size_quantile or choose an earlier iteration.",
                "no round keeps `min_ego_coverage` of the egos",
            ),
            "met": Finding("pass", _LOSS + "."),
        },
        "Decide whether less loss or more egos matters more.",
    ),
    "largest_group": Check(
        "Largest group",
        "the largest group's share of the drawn egos",
        {
            "decisive": Finding(
                "fail",
                _LARGEST + ", so one coin decides the result. Set a small max_group_size.",
                "the share is above {decisive:.0%}",
            ),
            "large": Finding(
                "warn",
                _LARGEST + ", which costs power. Lower max_group_size.",
                "the share is above {large:.0%}",
            ),
            "small": Finding("pass", _LARGEST + "."),
        },
        "Design again with smaller groups.",
        {"large": 0.02, "decisive": 0.25},
    ),
    "busy_alters": Check(
        "Busy alters",
        "the number of alters that have more egos than `busy_alter_limit`",
        {
            "unsettled": Finding(
                "pass",
                _SAMPLED + " Grouping reached its limit on work while some egos still moved, which may cost "
                "power. A lower busy_alter_limit lets it finish.",
            ),
            "settled": Finding("pass", _SAMPLED),
        },
        "Go on: the results are valid, though other groups might detect a smaller effect.",
    ),
    "ledger_integrity": Check(
        "Ledger",
        "the format version of the launch. A [damaged ledger](launch.md#damage) stops the run",
        {
            "digests": Finding("pass", "Every part of the launch has the digest that was stored with it."),
            "design_hash": Finding("pass", "The launch agrees with its design_hash."),
        },
    ),
    "balance": Check(
        "Balance",
        "the largest standardised difference between the variants' egos, in any feature",
        {
            "unknown": Finding(
                "pass", "The variants cannot be compared on {feature}: they have too few egos with a value."
            ),
            "uneven": Finding(
                "pass",
                "The variants differ in {feature} by {deviations} standard deviations. Our intervals allow for "
                "this; a baseline, or pruning: expected, narrows them.",
            ),
            "even": Finding(
                "pass", "The variants differ by at most 0.1 standard deviations in every feature."
            ),
        },
        "Do not compare the variants' raw averages; use the estimates in this report.",
        {"deviations": 0.1},
    ),
    "alter_balance": Check(
        "Alters before the start",
        "in an ordinary A/B test, how many standard errors a variant's alters were from control's "
        "before the start, in weight or, if the test is adopted, in a metric",
        {
            "uneven": Finding(
                "fail",
                "Before the start, the alters in {variant} already differ from control in {subject}, by {errors} "
                "standard errors. The test may have begun before as_of, or its variants may not come from a coin for "
                "each alter. If another tool ramped or stratified it, design again with the times or the strata.",
                "they were over {errors} standard errors apart",
            ),
            "even": Finding("pass", "Before the start, the variants' alters were alike."),
        },
        "Do not trust a result until the dates and the draw are known to be right.",
        {"errors": 3.75},
    ),
    "concurrent_experiments": Check(
        "Other experiments",
        "the number of alters that are also in another live experiment",
        {
            "shared": Finding(
                "pass",
                "{value} alter(s) are also in a launched experiment that has not ended, such as '{example}'. The two "
                "draws are independent, so each result holds with the other change partly switched on.",
            ),
            "alone": Finding("pass", "No alter is in another live experiment."),
        },
        "Ask their owners whether the changes can interact. If they can, put such experiments in one layer.",
    ),
    "frozen_baseline": Check(
        "Baseline",
        "",
        {
            "late": Finding(
                "warn",
                "The baseline is not used: this experiment was launched without one, and a later one may hold "
                "the effect itself.",
                "a baseline is given to an experiment launched without one",
            )
        },
        "Nothing for now. Next time, give the baseline before launch.",
    ),
    "frozen_horizon": Check(
        "Planned length",
        "the `horizon_days` that launch froze",
        {
            "changed": Finding(
                "warn",
                "The new horizon_days is not used: the days that the backtest holds out were frozen at launch.",
                "you set another value after launch",
            )
        },
    ),
    "waiting_results": Check(
        "Results that wait",
        "the number of results that a plain dbt run left out, because they need [Python "
        "steps](warehouses.md#python-steps) that the warehouse cannot run",
        {
            "waiting": Finding(
                "warn",
                "These results are waiting for `egocluster run`, and were not brought up to date: {names}.",
                "your settings ask for any of them",
            )
        },
        "Run `egocluster run` in place of `dbt run`.",
        bearing="The verdict may change once they are made.",
    ),
    "frozen_segments": Check(
        "Segments",
        "the number of segment columns that were named after launch",
        {
            "late": Finding(
                "warn",
                "The values of {names} were not frozen at launch. If the change can alter them, the results by "
                "segment are biased.",
                "there are any",
            )
        },
        "Trust these segments only if their values are from before the start.",
    ),
    "detectable_effect": Check(
        "Detectable effect",
        "the smallest lift that could be detected: `mde_rollout` or, under `edges: fixed`, `mde_given_edges`",
        {
            "coarse": Finding(
                "warn",
                _DETECTS + " A smaller one would probably be missed.",
                "it is above {lift:.0%}, which gives a draft the verdict `do_not_launch`",
            ),
            "coarse_as_launched": Finding("pass", _DETECTS + " A smaller one will probably be missed."),
            "only_if_fixed": Finding(
                "warn",
                "Relationships repeat too little here to detect a change in who meets whom. If the change acts only "
                "after they have met, set edges to fixed: in {days} days that would detect a lift of "
                "{mde_given_edges:%} in {measure}.",
                "it is that high, but `edges: fixed` would bring it under",
            ),
            "fine": Finding("pass", _DETECTS),
            "fine_if_fixed": Finding(
                "pass", _DETECTS + " That holds if the change leaves who meets whom as it is."
            ),
        },
        "Try the other designs, a longer experiment, or a capped metric.",
        {"lift": 0.5},
        bearing="While it warns, a draft is not ready to launch.",
    ),
    "quiet_egos": Check(
        "Quiet periods",
        "the share of egos with no interaction, in the backtest or, after launch, in the experiment",
        {
            "many": Finding(
                "pass",
                _QUIET
                + " That is no loss, and rollout allows for it, but they tell nothing. A longer experiment "
                "would hear from more of them.",
            ),
            "few": Finding("pass", _QUIET),
        },
        "Go on if the detectable effect is small enough.",
        {"share": 0.5},
    ),
    "served_as_assigned": Check(
        "What was served",
        "the alters who got the wrong variant, or were active and got none",
        {
            "broken": Finding(
                "fail",
                _SERVED + " The flag system is not serving this assignment.",
                "they are over {broken:.0%} of the alters who showed up",
            ),
            "begun": Finding(
                "fail",
                "{treated_early} of the {logged} alters in the log were served a variant other than control in the "
                "days that the graph is made from. So those days hold the change's own effect. Design again from "
                "earlier days or, if those rows were never served, remove them.",
                "over {early:.0%} of the log's alters were treated during the history that the design used",
            ),
            "some": Finding(
                "warn",
                _SERVED + " rollout follows what they got, but it loses power.",
                "they are over {some:.0%} of the alters who showed up",
            ),
            "as_assigned": Finding("pass", _SERVED),
        },
        "Compare the flag system's list with the assignment.",
        {"some": 0.01, "broken": 0.3, "early": 0.1},
        bearing=_UNHEALTHY,
    ),
    "exposure_persistence": Check(
        "Lasting contrast",
        "how much of the designed difference in exposure between the variants is left on later "
        "days, among active egos. Those days are the backtest's or, after launch, the experiment's",
        {
            "fades": Finding(
                "pass",
                "These relationships do not repeat enough for the design to separate the variants well: on the "
                "{period} days, only {value:%} of the contrast in exposure was left among the active egos. rollout "
                "allows for that at a cost in power, and the other estimators understate the effect.",
            ),
            "lasts": Finding(
                "pass",
                "Relationships repeat: on the {period} days, {value:%} of the contrast in exposure was left among the "
                "active egos.",
            ),
            "no_contrast": Finding(
                "pass",
                "The backtest found no contrast between the variants, so it cannot say whether one would last.",
            ),
            "no_history": Finding(
                "pass",
                "No days could be held out, as the interactions have no times or span no more than "
                "horizon_days. So nothing says whether relationships repeat, and power, measured on the "
                "design's own graph, may be far off.",
            ),
        },
        "Judge by the detectable effect. A longer history, or another design, may keep more contrast.",
        {"persistence": 0.5},
    ),
    "design_drift": Check(
        "Design as planned",
        "the experiment's `exposure_persistence`, divided by the backtest's",
        {
            "drifted": Finding(
                "warn",
                _DRIFT + " The experiment will detect less than was promised.",
                "the ratio is under {of_expected}",
            ),
            "unforeseen": Finding(
                "pass",
                "Since the start {actual:%} of the contrast between the variants has lasted. There was no backtest to "
                "compare with.",
            ),
            "held": Finding("pass", _DRIFT),
        },
        "Find out what changed in who meets whom, or in what is served.",
        {"of_expected": 0.5},
        bearing=_UNHEALTHY,
    ),
    "t_test_validity": Check(
        "Ordinary t-test",
        "how often a t-test would find an effect that is not there",
        {
            "misleads": Finding(
                "pass",
                _T_TEST + ". Analyse it with egocluster, or design with pruning: expected and cluster the "
                "errors by unit_id.",
            ),
            "holds": Finding("pass", _T_TEST + ", which is no more than twice alpha."),
        },
        "Use the intervals in this report, not those of an A/B dashboard.",
        {"times_alpha": 2},
    ),
    "stability": Check(
        "Stable relationships",
        "the share of the design's pairs that have met again since the start",
        {
            "unstable": Finding(
                "pass",
                _RECURRED + ", where a steady graph would give {steady:%} or more. The clusters no longer "
                "fit well, which costs rollout power.",
            ),
            "no_history": Finding(
                "pass",
                _RECURRED + ". The rolling graph is not measured, as the interactions do not go back "
                "lookback_days. Give the history from before the start as well.",
            ),
            "no_times": Finding(
                "warn",
                "Monitoring needs as_of or starts_at, and interactions with times.",
                "it cannot be measured",
            ),
            "stable": Finding("pass", _RECURRED + ", and a steady graph would give {steady:%} or more."),
        },
        "Do not count on a longer experiment to gain much.",
        {"of_steady": 0.8},
    ),
    "later_rows_left_out": Check(
        "Later rows left out",
        "the number of interactions since the start that were left out",
        {
            "many": Finding(
                "warn",
                "Since the start {value} interaction row(s) were left out, and {lacking:%} of all rows lack an ego, "
                "an alter, a weight or a time. Correct them if they should count.",
                "as many are incomplete as would make `rows_left_out` warn",
            ),
            "some": Finding(
                "pass",
                "Since the start {value} interaction row(s) were left out for lack of an ego, an alter, a time or a "
                "weight above zero.",
            ),
        },
        "Go on if they are expected, as anonymous visits are.",
    ),
    "usual_volume": Check(
        "Unusual days",
        "the number of days on which the volume of rows is [far from "
        "usual](analysis.md#how-far-the-data-reach)",
        {
            "unusual": Finding(
                "warn",
                "The number of rows is far from usual on {dates}. On {date_text}, the data for {subject} have "
                "{row_count} row(s) where about {expected_rows} are usual. Mend those days or, if they really were "
                "so, list them in accepted_days.",
                "a day has under {low:.0%} or over {high:.0%} of the usual rows for its weekday. There is then no "
                "`ship`",
            ),
            "usual": Finding("pass", "Every day has about the usual number of rows, or is in accepted_days."),
        },
        "Find out whether rows were lost or loaded twice on those days.",
        {"low": 0.5, "high": 1.75, "deviations": 4},
        bearing=_NO_SHIP,
    ),
    "metric_data": Check(
        "Metrics without data",
        "the number of metrics that have no data",
        {
            "empty": Finding(
                "warn",
                "There are no data since the start for {names}. Check what fills the column, that any where matches "
                "the data's own spelling, and that any from_day is within the experiment.",
                "a metric's column is empty or zero since the start, and was not zero before it",
            )
        },
        "Do not take a metric without data for one that was not harmed.",
        bearing="If the metric is primary or a guardrail, there can be no verdict to ship.",
    ),
    "declared_metrics": Check(
        "Declared metrics",
        "the number of metrics that were guessed from the columns",
        {
            "several": Finding(
                "warn",
                "No metrics are declared, so these were guessed from the columns: {names}. Declare the setting "
                "metrics, with a role and a direction for each.",
                "there are several. There is then no `ship`",
            ),
            "one": Finding(
                "pass",
                "No metrics are declared, so {names} is taken for the primary one, and more for better.",
            ),
        },
        "Say which metric decides, and which must not get worse.",
        bearing=_NO_SHIP,
    ),
    "plan_changed": Check(
        "Changes of plan",
        "the number of changes to the dates, `alpha`, `edges`, a primary metric or a guardrail",
        {
            "after_results": Finding(
                "warn",
                "The plan was changed after results were seen, which makes a finding by chance more likely. {changes} "
                "Go back to the earlier plan, or say so wherever you quote the results.",
                "one was made after the experiment had results, and has not been undone",
            ),
            "undone": Finding(
                "pass", "The plan was changed after results were seen, and then changed back. {changes}"
            ),
            "before_results": Finding("pass", "The plan was changed before there were results. {changes}"),
        },
        "Judge by the plan as it was launched, unless the change corrected a mistake.",
        bearing="The verdict follows the changed plan.",
    ),
    "data_freshness": Check(
        "Complete data",
        "the number of whole days that are missing from the interactions or the events",
        {
            "exposure_cut_short": Finding(
                "fail",
                _SHORT + ", and exposure is measured on them, so the effects are off. Give the interactions "
                "from starts_at to ends_at, or set exposure_graph to design.",
                "with `exposure_graph: since_start`, over {of_period:.0%} of the experiment's days are "
                "missing",
            ),
            "not_started": Finding(
                "fail",
                "The experiment has not started, so these outcomes cannot be its own. Correct starts_at, or "
                "give the outcomes a column experiment_id.",
                "outcomes are given before the experiment has started",
            ),
            "cut_short": Finding(
                "warn",
                _SHORT + ", so what is measured on them covers only part of it. Give the rest, or correct "
                "starts_at and ends_at.",
                "over a day is missing from an experiment that has `ends_at`",
            ),
            "no_interactions": Finding(
                "warn",
                "There are no interactions from the experiment's period, so rollout takes exposure from before it. "
                "Give the interactions from starts_at to ends_at.",
                "an analysis has no interactions from the experiment",
            ),
            "no_events": Finding(
                "warn",
                "The events for {metrics} have no rows from the experiment's period. Give them, or correct starts_at.",
                "a metric has no events after the first days",
            ),
            "events_cut_short": Finding(
                "warn",
                "The events for {metrics} stop after day {days}, so the results are not final. Give the rest, or "
                "correct ends_at.",
                "a metric's events lag by over a day",
            ),
            "open_ended": Finding(
                "warn",
                "Exposure is measured on {days} day(s) of interactions, and with no ends_at nothing says that "
                "the outcomes cover the same days. Set ends_at.",
                "outcomes are given with no `ends_at`",
            ),
            "running": Finding(
                "pass", "The experiment runs until ends_at, so these outcomes cover only part of it."
            ),
            "old_graph": Finding(
                "warn",
                "The interactions stop {value} day(s) before as_of, so the design rests on an old graph. Give "
                "the later ones, or correct as_of.",
                "the last {of_period:.0%} of the design's history is missing",
            ),
            "no_events_yet": Finding(
                "pass", "The events have no rows from the experiment's period, so it has no results yet."
            ),
            "complete": Finding("pass", "The interactions cover the experiment's period."),
            "no_outcomes": Finding(
                "pass", "The outcomes have no rows for this experiment, so it has no results yet."
            ),
        },
        "Wait for the missing data, and run it again.",
        {"of_period": 0.1},
        bearing="The verdict rests on the data that are there, and missing days can hold back a verdict to ship.",
    ),
    "outcomes_repeat_baseline": Check(
        "Outcomes and baseline",
        "the number of metric columns that are identical in the outcomes and the baseline",
        {
            "same": Finding(
                "warn",
                "The outcomes are the same as the baseline for every ego in {value} column(s), such as "
                "'{example}'. Check that the outcomes are those of the experiment's period.",
                "there are any",
            )
        },
        "Do not trust these metrics until the outcomes are known to be the right ones.",
    ),
    "unsupported_population": Check(
        "Site-wide coverage",
        "the share of egos that the site-wide total does not cover",
        {
            "no_metric": Finding(
                "fail",
                "No metric has a site-wide estimate. For '{example}': {note}",
                "no metric has an estimate",
            ),
            "some_metrics": Finding(
                "pass",
                "{lacking} metric(s) have no site-wide estimate: {names}. For '{example}': {note} "
                + _UNSUPPORTED.replace("The site-wide estimate", "For the others, it"),
            ),
            "narrow": Finding("pass", _UNSUPPORTED + " A longer lookback_days would cover more."),
            "wide": Finding("pass", _UNSUPPORTED),
            "whole": Finding("pass", "The site-wide estimate speaks for every ego."),
        },
        "Quote a site-wide figure only with the share of egos that it leaves out.",
        {"weight": 0.2},
    ),
    "edges_respond": Check(
        "Who meets whom",
        "with `edges: fixed`, the p-value of a test that the change left the alters' interactions "
        "as they were",
        {
            "departs": Finding(
                "fail",
                "Treated alters differ in {subject}, so the change acts on who meets whom. given_edges is then "
                "biased, and rollout gives the headline.",
                "the p-value is at most {p_value}. The verdict then rests on `rollout`",
            ),
            "untested": Finding(
                "pass", "The data cannot tell whether the change acts on who meets whom. {note}"
            ),
            "blind": Finding(
                "pass",
                "The data cannot tell whether the change acts on who meets whom: a change of {missable:%} in the "
                "alters' interactions could have been missed. The results rest on your word that it does not.",
            ),
            "holds": Finding(
                "pass",
                "Treated alters meet egos as the others do. A change of under {missable:%} in their interactions "
                "could have been missed.",
            ),
        },
        "Keep edges: fixed only if the change cannot act before ego and alter meet.",
        _ASSUMPTION_LIMITS,
        bearing="The verdict already allows for this.",
    ),
    "new_pairs": Check(
        "New pairs",
        "for [metrics that are known only by ego](analysis.md#metrics-that-are-known-only-by-ego), "
        "the p-value of a test that measuring by egos and by pairs gives the same lift in the "
        "interactions",
        {
            "departs": Finding(
                "warn",
                "The data suggest that the change acts differently on new pairs or moves business between egos: the "
                "lift in the interactions, measured by pairs, differs by {shift:%} from what the egos' exposure shows. "
                "So the lift in {metric} has a wider interval, or is withheld.",
                "the p-value is at most {p_value}",
            ),
            "untested": Finding(
                "pass", "The data cannot tell whether the change moves business between egos. {note}"
            ),
            "blind": Finding(
                "pass",
                "The data cannot tell whether the change moves business between egos: a difference of {missable:%} in "
                "the interactions' lift could have been missed. The lift in {metric} assumes that it does not.",
            ),
            "holds": Finding(
                "pass",
                "Nothing shows that the change moves business between egos. A difference of under {missable:%} in "
                "the interactions' lift could have been missed.",
            ),
        },
        "Decide on a metric that is a sum or a count of events with both an ego and an alter.",
        _ASSUMPTION_LIMITS | {"p_value": 0.01},
        bearing="The verdict already allows for this.",
    ),
    "linearity": Check(
        "Response to exposure",
        "the p-value of a test that the effect is in proportion to exposure, corrected for the "
        "number of metrics",
        {
            "moves": Finding(
                "warn",
                _BENDS + " Allowing for that moves the lift of a full rollout by {shift:%}.",
                "the p-value is at most {p_value}",
            ),
            "departs": Finding(
                "warn", _BENDS + " Too few egos span the exposures to say where a full rollout would end."
            ),
            "untested": Finding(
                "pass",
                "The data cannot tell whether the effect on {metric} is in proportion to exposure. {note}",
            ),
            "blind": Finding(
                "pass",
                "The data cannot tell whether the effect on {metric} is in proportion to exposure: a steady bend "
                "that moved the lift by {missable:%} could have been missed.",
            ),
            "holds": Finding(
                "pass",
                "The effect on {metric} is in proportion to exposure. A steady bend that moved the lift by under "
                "{missable:%} could have been missed.",
            ),
        },
        "Look at the response by exposure. The size of a full rollout is less sure than its direction.",
        _ASSUMPTION_LIMITS,
        bearing="It does not change the verdict, but the size of that lift is less sure than its interval says.",
    ),
    "second_hop": Check(
        "Rivalry",
        "the p-value of a test that there is no rivalry, corrected for the number of metrics",
        {
            "moves": Finding("pass", _RIVALRY + " It moves that lift by {shift:%}." + _COUNTED),
            "departs": Finding("pass", _RIVALRY + " The data cannot size it." + _COUNTED),
            "untested": Finding("pass", "The data cannot tell whether there is rivalry in {measure}. {note}"),
            "blind": Finding(
                "pass",
                "The data cannot tell whether there is rivalry in {measure}: enough of it to move the lift by "
                "{missable:%} could have been missed.",
            ),
            "holds": Finding(
                "pass",
                "Nothing shows rivalry in {measure}. Rivalry that moved the lift by under {missable:%} could have "
                "been missed.",
            ),
        },
        limits=_ASSUMPTION_LIMITS,
    ),
    "draft_analysis": Check(
        "Never launched",
        "",
        {
            "draft": Finding(
                "warn",
                "This analysis is of a draft, which is rebuilt on every run. It holds only if these very "
                "assignments were served; launch the design to freeze them.",
                "the analysed design was never launched",
            )
        },
        "Compare the assignments with what the flag system served.",
    ),
}


def blocks_verdict(check: Mapping[str, Any]) -> bool:
    """Whether this row of the mart `checks` is a failure that the mart `decisions` counts."""
    return check["status"] == "fail" and check["check_name"] not in (
        "unsupported_population",
        "edges_respond",
    )


def has_departed(checks: Iterable[Mapping[str, Any]], name: str) -> bool:
    """Whether these rows of the mart `checks` reject one of the assumptions."""
    return any(
        it["check_name"] == name and (it["value"] or 1) <= CHECKS[name].limits["p_value"] for it in checks
    )
