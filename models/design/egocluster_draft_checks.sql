{{ config(enabled=egocluster.is_enabled()) }}

with inputs as (
    select sum(rows_left_out) as left_out
    from {{ ref("egocluster_interaction_counts") }}
    having count(*) > 0
),

overlap as (
    select count(*) filter (where is_ego) as ids
    from {{ ref("egocluster_known_alters") }}
    having count(*) > 0
),

summary as (
    select
        max(egos) filter (where iteration = 0 and variant = 'all') as starting_egos,
        max(units) filter (where iteration = 0 and variant = 'treatment') as treatment_units,
        max(units) filter (where iteration = 0 and variant = 'control') as control_units,
        max(units) filter (where iteration = 0 and variant = 'all') as all_units,
        min(egos) filter (where is_selected) as smaller_variant,
        max(egos) filter (where is_selected) as kept_egos,
        max(iteration) filter (where is_selected) as iteration,
        max(coalesce(expected_loss_rate, loss_rate)) filter (where is_selected and variant = 'all') as loss_rate,
        max(ego_coverage) filter (where is_selected) as ego_coverage
    from {{ ref("egocluster_draft_iteration_summary") }}
    having count(*) > 0
),

-- The exact binomial test. The units lend their rows as the numbers k = 0, 1, 2, ...
unit_numbers as (
    select row_number() over (order by unit_key) - 1 as k
    from {{ ref("egocluster_draw") }}
    where ego_key = unit_key
),

log_chances as (
    select
        sum(case
            when numbers.k = 0 then -summary.all_units * ln({{ egocluster.double(2) }})
            else ln({{ egocluster.ratio("summary.all_units - numbers.k + 1", "numbers.k") }})
        end) over (order by numbers.k rows unbounded preceding) as log_chance
    from unit_numbers as numbers
    cross join summary
    where numbers.k <= least(summary.treatment_units, summary.control_units)
),

coin as (
    select {{ egocluster.steady("least(1, 2 * sum(exp(greatest(log_chance, -600))))") }} as p_value
    from log_chances
){% if egocluster.has("grouping") %},

group_sizes as (
    select
        count(*) as egos,
        max(busy_alters) as busy_alters,
        bool_and(is_settled) as is_settled
    from {{ ref("egocluster_groups") }}
    group by unit_key
),

largest as (
    select
        max(egos) as egos,
        {{ egocluster.ratio("max(egos)", "sum(egos)") }} as ego_share,
        max(busy_alters) as busy_alters,
        bool_and(is_settled) as is_settled
    from group_sizes
    having count(*) > 0
)
{% endif %}

{{ egocluster.check("rows_left_out", "inputs", "left_out", [
    ["left_out > 0", "warn", "[left_out] interaction row(s) were left out for lack of an ego, an alter, a weight above
        zero or (with as_of) a time. Correct them if they should count."],
    ["true", "pass", "No interaction was left out."],
]) }}

union all

{{ egocluster.check("id_overlap", "overlap", "ids", [
    ["ids = 0", "pass", "No id is both an ego and an alter."],
    [egocluster.requested("shared_ids") | lower, "pass",
        "[ids] id(s) are both ego and alter, and are kept in control."],
    ["true", "warn", "[ids] id(s) are both ego and alter. If they are the same people, set shared_ids to true,
        or some egos will be treated themselves."],
]) }}

union all

{{ egocluster.check("sample_size", "summary", "starting_egos", [
    ["starting_egos < 50000", "warn", "The design starts from [starting_egos] egos and keeps [kept_egos]. The paper asks
        for 50,000, so look at the detectable effect before you launch."],
    ["true", "pass", "The design starts from [starting_egos] egos and keeps [kept_egos]."],
]) }}

union all

{{ egocluster.check("sample_ratio", "summary cross join coin", "p_value", [
    ["smaller_variant = 0", "fail", "A variant has no egos, so there is nothing to compare ([treatment_units] starting
        units in treatment, [control_units] in control). Use a larger graph, a fair draw or less pruning."],
    ["p_value < 0.001", "fail", "[treatment_units] starting units are in treatment and [control_units] in control,
        which a fair coin gives less than once in 1,000 draws. Check the assignments input, or change experiment_id."],
    ["true", "pass", "[treatment_units] starting units are in treatment and [control_units] in control."],
]) }}

union all

{% set target = egocluster.requested("target_loss_rate") %}
{% set kind = "an expected" if egocluster.requested("pruning") == "expected" else "a" %}
{% set measured = "Iteration [iteration] has " ~ kind
    ~ " loss rate of [coalesce(loss_rate, 0)%] and keeps [ego_coverage%] of the egos" %}
{{ egocluster.check("target_loss_rate", "summary", "loss_rate", [
    ["loss_rate > " ~ egocluster.double(target), "warn", measured ~ ", which misses target_loss_rate.
        Raise iterations or step, lower min_ego_coverage, or try grouping."],
    ["ego_coverage < " ~ egocluster.double(egocluster.requested("min_ego_coverage")), "warn",
        measured ~ ", which is under min_ego_coverage. Raise size_quantile or choose an earlier iteration."],
    ["true", "pass", measured ~ "."],
]) }}

{% if egocluster.has("grouping") %}
    {% set sampled = "[busy_alters] alter(s) have more egos than busy_alter_limit, and were sampled in grouping." %}
    {% set measured = "The largest group has [egos] ego(s), [ego_share%] of all" %}
    union all
    {{ egocluster.check("largest_group", "largest", "ego_share", [
        ["egos > 1 and ego_share > 0.25", "fail", measured ~ ", so one coin decides the result.
            Set a small max_group_size."],
        ["egos > 1 and ego_share > 0.02", "warn", measured ~ ", which costs power. Lower max_group_size."],
        ["true", "pass", measured ~ "."],
    ]) }}
    union all
    {{ egocluster.check("busy_alters", "largest", "busy_alters", [
        ["is_settled", "pass", sampled],
        ["true", "pass", sampled ~ " Grouping reached its limit on work while a few egos still moved."],
    ]) }}
{% endif %}
