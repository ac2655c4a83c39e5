{{ config(enabled=egocluster.is_enabled(), materialized="egocluster_mart", meta={"holds": "analysis"}) }}

{% set analysed = egocluster.experiments_making("analysis") %}

with metrics as (
    {{ egocluster.python_result("analysis", "metrics", {
        "metric": "string", "is_guessed": "boolean", "has_data": "boolean", "t_test_false_positive_rate": "float8",
        "has_total": "boolean", "unsupported_share": "float8", "unsupported_weight_share": "float8",
        "total_note": "string",
    }) }}
),

tests as (
    {{ egocluster.python_result("analysis", "assumptions", {
        "check_name": "string", "metric": "string", "variant": "string", "role": "string", "subject": "string",
        "note": "string", "p_adjusted": "float8", "shift": "float8", "missable": "float8", "relative_lift": "float8",
    }) }}
),

-- A metric that is measured by egos has a test of new_pairs, and its rivalry is tested on the interactions.
assumptions as (
    select
        *,
        case
            when count(case when check_name = 'new_pairs' then 1 end) over (partition by experiment_id, metric) > 0
                then 'the interactions'
            else metric
        end as measure
    from tests
),

experiments as (
    select * from {{ egocluster.rows_for(analysed, egocluster.upstream("int_egocluster__experiments")) }} as experiments
    where experiment_id in (select metrics.experiment_id from metrics)
),

declared_metrics as (
    select
        experiment_id,
        count(*) as value,
        {{ egocluster.joined("metric", ", ") }} as names,
        case when count(*) > 1 then 'several' else 'one' end as finding
    from metrics
    where is_guessed
    group by experiment_id
),

metric_data as (
    select
        experiment_id,
        count(*) as value,
        {{ egocluster.joined("metric", ", ") }} as names,
        'empty' as finding
    from metrics
    where not has_data
    group by experiment_id
),

repeated_columns as (
    select
        outcomes.experiment_id,
        outcomes.column_name
    from {{ egocluster.upstream("stg_egocluster__outcomes") }} as outcomes
    inner join {{ egocluster.part("baseline", egocluster.experiments_in_play("given_outcomes")) }} as baseline
        on
            outcomes.experiment_id = baseline.experiment_id and outcomes.ego_id = baseline.ego_id
            and lower(outcomes.column_name) = lower(baseline.column_name)
            and coalesce(baseline.period, 'baseline') = 'baseline'
    group by outcomes.experiment_id, outcomes.column_name
    having
        min(case when outcomes.value = baseline.value then 1 when outcomes.value <> baseline.value then 0 end) = 1
        and min(outcomes.value) < max(outcomes.value)
),

outcomes_repeat_baseline as (
    select
        experiment_id,
        count(*) as value,
        min({{ egocluster.by_code_point("column_name") }}) as example,
        'same' as finding
    from repeated_columns
    group by experiment_id
),

coverage as (
    select
        experiment_id,
        count(*) as metrics,
        count(case when not has_total then 1 end) as lacking,
        {{ egocluster.joined("case when not has_total then metric end", ", ") }} as names,
        min({{ egocluster.by_code_point("case when not has_total then metric end") }}) as example,
        coalesce(max(case when has_total then unsupported_share end), 1) as value,
        max(case when has_total then unsupported_weight_share end) as weight
    from metrics
    where has_total is not null
    group by experiment_id
),

unsupported_population as (
    select
        coverage.*,
        coalesce(metrics.total_note, '') as note,
        case
            when coverage.lacking = coverage.metrics then 'no_metric'
            when coverage.lacking > 0 then 'some_metrics'
            when coverage.weight > {{ egocluster.check_limit("unsupported_population", "weight") }} then 'narrow'
            when coverage.value = 0 then 'whole'
            else 'wide'
        end as finding
    from coverage
    left join metrics on coverage.experiment_id = metrics.experiment_id and coverage.example = metrics.metric
),

draft_analysis as (
    select
        experiment_id,
        {{ egocluster.double(none) }} as value,
        'draft' as finding
    from experiments
    where status = 'draft'
),

{% set with_late_segments = [] %}
{% for experiment in analysed if experiment.launch and egocluster.unfrozen_segments(experiment) %}
    {% do with_late_segments.append(experiment) %}
{% endfor %}
frozen_segments as (
    select
        experiment_id,
        {% call(experiment) egocluster.by_experiment(with_late_segments, type="integer") %}
            {{ egocluster.unfrozen_segments(experiment) | length }}
        {% endcall %} as value,
        {% call(experiment) egocluster.by_experiment(with_late_segments) %}
            {{ egocluster.text(egocluster.unfrozen_segments(experiment) | join(", ")) }}
        {% endcall %} as names,
        'late' as finding
    from experiments
    where {{ egocluster.is_one_of(with_late_segments) }}
),

t_test_rates as (
    select
        experiments.experiment_id,
        experiments.alpha,
        max(metrics.t_test_false_positive_rate) as value
    from experiments
    inner join metrics on experiments.experiment_id = metrics.experiment_id
    group by experiments.experiment_id, experiments.alpha
),

t_test_validity as (
    {{ egocluster.t_test_validity("t_test_rates") }}
),

-- Each check speaks of one metric: any that departs, or else the primary one that tells least.
{% set tested = ["edges_respond", "new_pairs", "linearity", "second_hop"] %}
{% for name in tested %}
    {% set departs = "p_adjusted <= " ~ egocluster.check_limit(name, "p_value") %}
    {{ name }} as (
        select
            *,
            p_adjusted as value,
            case
                {% if "moves" in egocluster.check_catalogue()[name].findings %}
                    when {{ departs }} and shift is not null then 'moves'
                {% endif %}
                when {{ departs }} then 'departs'
                when missable is null then 'untested'
                when missable > greatest(
                    {{ egocluster.check_limit(name, "missable") }}, abs(coalesce(relative_lift, 0)) / 2
                ) then 'blind'
                else 'holds'
            end as finding
        from ({{ egocluster.first_of_each_experiment(
            "(select * from assumptions where check_name = '" ~ name ~ "')",
            "case when " ~ departs
                ~ " then p_adjusted end asc nulls last, role <> 'primary', missable desc nulls first, "
                ~ egocluster.by_code_point("metric") ~ ", " ~ egocluster.by_code_point("variant")
        ) }}) as worst
    ),
{% endfor %}

-- What was found in the data stays with the results that were made from them.
checks as (
    {{ egocluster.check_rows(
        "declared_metrics", "metric_data", "outcomes_repeat_baseline", "unsupported_population", "draft_analysis",
        "frozen_segments", "t_test_validity", *tested
    ) }}
    union all
    select * from {{ egocluster.rows_for(
        egocluster.experiments_making("analysis"), ref("int_egocluster__data_checks")
    ) }} as data_checks
)

select
    *,
    {{ egocluster.made_from("analysis") }} as made_from
from checks
