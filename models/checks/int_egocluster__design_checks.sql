{{ config(enabled=egocluster.is_enabled()) }}

{% set in_play = egocluster.experiments_in_play() %}
{% set with_coins = in_play | selectattr("settings.randomise", "eq", "alters") | list %}
{% set all_experiments = egocluster.upstream("int_egocluster__experiments") %}

with experiments as (
    select * from {{ egocluster.rows_for(in_play, all_experiments) }} as experiments
),

-- The pre-hook guard_ledger has stopped the run unless this holds.
ledger_integrity as (
    select
        experiment_id,
        format_version as value,
        case when format_version = 1 then 'design_hash' else 'digests' end as finding
    from experiments
    where is_launched
),

differences as (
    select
        experiment_id,
        feature,
        abs(standardised_difference) as value,
        {{ egocluster.fixed("abs(standardised_difference)", 2) }} as deviations,
        case
            when standardised_difference is null then 'unknown'
            when abs(standardised_difference) > {{ egocluster.check_limit("balance", "deviations") }} then 'uneven'
            else 'even'
        end as finding
    from {{ egocluster.rows_for(in_play, ref("egocluster__balance")) }} as balance
    where comparison = 'treatment_vs_control'
),

balance as (
    {{ egocluster.first_of_each_experiment(
        "differences", "value desc nulls first, " ~ egocluster.by_code_point("feature")
    ) }}
),

earlier_activity as (
    select
        alters.experiment_id,
        {{ egocluster.text("their weight") }} as subject,
        alters.variant,
        alters.listed_at_us,
        alters.stratum,
        {{ egocluster.as_weight("coalesce(sum(edges.micros), 0)") }} as amount
    from {{ egocluster.part("alters", with_coins) }} as alters
    left join {{ egocluster.part("edges", with_coins) }} as edges
        on alters.experiment_id = edges.experiment_id and alters.alter_key = edges.alter_key
    group by alters.experiment_id, alters.alter_key, alters.variant, alters.listed_at_us, alters.stratum
),

alter_balance as (
    {{ egocluster.balance_of_alters("earlier_activity") }}
),

-- Each alter counts once for an experiment, however many others it is in.
live_alters as (
    select
        alters.alter_id,
        min({{ egocluster.by_code_point("alters.experiment_id") }}) as first_id,
        max({{ egocluster.by_code_point("alters.experiment_id") }}) as last_id
    from {{ egocluster.ledger("alters") }} as alters
    inner join {{ all_experiments }} as live
        on alters.experiment_id = live.experiment_id and alters.draft_id = live.draft_id
    where
        live.state = 'launched'
        and (
            select count(*) from {{ all_experiments }} as others
            where others.state = 'launched' or others.stamp is not null
        ) > 1
    group by alters.alter_id
),

shared_alters as (
    select
        alters.experiment_id,
        count(*) as value,
        min(
            case when live_alters.first_id = alters.experiment_id then live_alters.last_id else live_alters.first_id end
        ) as example
    from {{ egocluster.part("alters", in_play) }} as alters
    inner join live_alters on alters.alter_id = live_alters.alter_id
    where live_alters.first_id <> alters.experiment_id or live_alters.last_id <> alters.experiment_id
    group by alters.experiment_id
),

concurrent_experiments as (
    select
        experiments.experiment_id,
        coalesce(shared_alters.value, 0) as value,
        shared_alters.example,
        case when shared_alters.value > 0 then 'shared' else 'alone' end as finding
    from experiments
    left join shared_alters on experiments.experiment_id = shared_alters.experiment_id
),

{% set late_baselines, other_horizons, waiting = [], [], [] %}
{% for experiment in in_play if execute %}
    {% set launch, own = experiment.launch, egocluster.registry().get(experiment.id, experiment.given) %}
    {% if launch and experiment.settings.baseline and not launch.settings.baseline %}
        {% do late_baselines.append(experiment) %}
    {% endif %}
    {% if own.get("horizon_days") not in [none, experiment.settings.horizon_days] %}
        {% do other_horizons.append(experiment) %}
    {% endif %}
    {% if egocluster.waiting_results(experiment) %}{% do waiting.append(experiment) %}{% endif %}
{% endfor %}
frozen_baseline as (
    select
        experiment_id,
        {{ egocluster.double(none) }} as value,
        'late' as finding
    from experiments
    where {{ egocluster.is_one_of(late_baselines) }}
),

frozen_horizon as (
    select
        experiment_id,
        horizon_days as value,
        'changed' as finding
    from experiments
    where {{ egocluster.is_one_of(other_horizons) }}
),

waiting_results as (
    select
        experiment_id,
        {% call(experiment) egocluster.by_experiment(waiting, type="integer") %}
            {{ egocluster.waiting_results(experiment) | length }}
        {% endcall %} as value,
        {% call(experiment) egocluster.by_experiment(waiting) %}
            {{ egocluster.text(egocluster.waiting_results(experiment) | join(", ")) }}
        {% endcall %} as names,
        'waiting' as finding
    from experiments
    where {{ egocluster.is_one_of(waiting) }}
),

revisions as (
    select
        *,
        lag(plan) over (partition by experiment_id order by revision) as earlier_plan,
        first_value(plan) over (partition by experiment_id order by revision desc) as latest_plan
    from (
        select
            experiment_id,
            revision,
            recorded_at,
            plan,
            plan_change,
            had_results
        from {{ egocluster.ledger("schedule") }} as schedule
        union all
        select
            experiment_id,
            0 as revision,
            launched_at as recorded_at,
            plan,
            null as plan_change,
            false as had_results
        from {{ egocluster.committed_launches() }} as launches
    ) as plans
    where {{ egocluster.is_one_of(in_play) }}
),

-- A change matters if results could be seen before it, and unless the plan has since gone back to what it then was.
plan_changed as (
    select
        experiment_id,
        count(*) as value,
        {{ egocluster.joined(
            "'On ' || " ~ egocluster.date_text("recorded_at") ~ " || ', ' || plan_change || '.'", " "
        ) }} as changes,
        case
            when min(case when had_results then revision end) is null then 'before_results'
            when min(case when had_results then revision end)
                = min(case when had_results and earlier_plan = latest_plan then revision end)
                then 'undone'
            else 'after_results'
        end as finding
    from revisions
    where plan_change is not null
    group by experiment_id
),

-- A baseline that is cut from events has no gaps: an ego with no row did nothing.
baseline as (
    select * from {{ egocluster.part(
        "baseline", in_play | rejectattr("settings.missing_outcome", "eq", "zero") | list
    ) }} as baseline
    where
        measure is null and abs(column_position) < 1000
        and {% call(experiment) egocluster.by_experiment(in_play, type="boolean") %}
            {% for metric in experiment.settings.metrics or [] %}
                {% for role in ["column", "numerator", "denominator"] if role in metric %}
                    lower(column_name) = lower({{ egocluster.text(metric[role]) }}) or
                {% endfor %}
            {% endfor %}
            {{ "false" if experiment.settings.metrics else "true" }}
        {% endcall %}
),

metric_columns as (
    select distinct
        experiment_id,
        column_name
    from baseline
),

baseline_counts as (
    select
        population.experiment_id,
        metric_columns.column_name,
        count(*) as egos,
        count(*) - count(baseline.value) as absent,
        count(*) - count(baseline.value) as value,
        {{ egocluster.ratio("count(*) - count(baseline.value)", "count(*)") }} as share,
        min({{ egocluster.by_code_point("case when baseline.value is null then population.ego_id end") }}) as example,
        'baseline_gaps' as finding
    from {{ egocluster.part("egos", in_play) }} as population
    inner join metric_columns on population.experiment_id = metric_columns.experiment_id
    left join baseline
        on
            population.experiment_id = baseline.experiment_id and population.ego_id = baseline.ego_id
            and metric_columns.column_name = baseline.column_name
    where population.status in {{ egocluster.population_statuses() }}
    group by population.experiment_id, metric_columns.column_name
    having count(*) - count(baseline.value) > {{ egocluster.check_limit("unmatched_ids", "baseline_gaps") }} * count(*)
),

baseline_gaps as (
    {{ egocluster.first_of_each_experiment(
        "baseline_counts", "absent desc, " ~ egocluster.by_code_point("column_name")
    ) }}
)

{{ egocluster.check_rows(
    "ledger_integrity", "balance", "alter_balance", "concurrent_experiments", "frozen_baseline", "frozen_horizon",
    "waiting_results", "plan_changed", ["unmatched_ids", "baseline_gaps", ["baseline_gaps"]]
) }}
