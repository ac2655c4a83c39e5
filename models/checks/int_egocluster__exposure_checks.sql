{{ config(enabled=egocluster.is_enabled()) }}

{% set in_play, observed = egocluster.experiments_in_play(), egocluster.experiments_in_play("monitoring", "analysis") %}
{% set monitored = egocluster.experiments_making("monitoring") %}
{% set with_log = observed | selectattr("settings.served") | list %}
{% set awaiting_power = [] %}
{% for experiment in in_play if "power" in egocluster.waiting_results(experiment) %}
    {% do awaiting_power.append(experiment) %}
{% endfor %}

with experiments as (
    select
        *,
        is_clustered and not has_fixed_edges as needs_repeats,
        {{ egocluster.is_one_of(egocluster.experiments_making("power")) }} as is_backtested
    from {{ egocluster.rows_for(in_play, egocluster.upstream("int_egocluster__experiments")) }} as experiments
),

backtest as (
    {{ egocluster.python_result("power", "summary", {
        "persistence": "float8", "quiet_share": "float8", "mde_rollout": "float8", "mde_given_edges": "float8",
        "has_metric": "boolean", "t_test_rate": "float8",
    }) }}
),

population as (
    select * from {{ egocluster.part("egos", observed) }} as egos
    where status in {{ egocluster.population_statuses() }}
),

later_edges as (
    select
        pairs.experiment_id,
        pairs.ego_key,
        pairs.alter_key,
        pairs.is_enrolled,
        pairs.is_assigned_treatment,
        pairs.micros * pairs.portion as micros
    from {{ egocluster.upstream("int_egocluster__observed_pairs") }} as pairs
    inner join population on pairs.experiment_id = population.experiment_id and pairs.ego_key = population.ego_key
    where pairs.micros > 0
),

later_shares as (
    select
        experiment_id,
        ego_key,
        {{ egocluster.ratio("sum(case when is_assigned_treatment then micros else 0 end)", "sum(micros)") }} as share
    from later_edges
    group by experiment_id, ego_key
),

mean_shares as (
    select
        population.experiment_id,
        case when population.variant = 'control' then -1 else 1 end as direction,
        count(*) as egos,
        count(later_shares.share) as active_egos,
        avg(case when population.status = 'in_experiment' then later_shares.share end) as later,
        avg(case when population.status = 'in_experiment' then
            {{ egocluster.ratio("population.treated_micros", "population.total_micros + population.aside_micros") }}
        end) as designed
    from population
    left join later_shares
        on population.experiment_id = later_shares.experiment_id and population.ego_key = later_shares.ego_key
    group by population.experiment_id, case when population.variant = 'control' then -1 else 1 end
),

real_period as (
    select
        experiment_id,
        1 - {{ egocluster.ratio("sum(active_egos)", "sum(egos)") }} as quiet_share,
        case when count(later) = 2 then {{ egocluster.rounded(
            egocluster.ratio("sum(direction * later)", "sum(direction * designed)")
        ) }} end as persistence
    from mean_shares
    group by experiment_id
    having sum(active_egos) > 0
),

-- The backtest's figures until launch, and the real period's once that has interactions.
measured as (
    select
        experiments.*,
        {% set is_real = "experiments.status <> 'draft' and real_period.experiment_id is not null" %}
        case when {{ is_real }} then 'real' else 'held-out' end as period,
        case when {{ is_real }} then real_period.persistence else backtest.persistence end as persistence,
        case when {{ is_real }} then real_period.quiet_share else backtest.quiet_share end as quiet_share,
        coalesce(backtest.persistence, 1) as expected_persistence,
        case when experiments.has_fixed_edges then backtest.mde_given_edges else backtest.mde_rollout end as mde,
        backtest.mde_given_edges,
        backtest.has_metric,
        backtest.t_test_rate
    from experiments
    left join real_period on experiments.experiment_id = real_period.experiment_id
    left join backtest on experiments.experiment_id = backtest.experiment_id
),

exposure_persistence as (
    select
        experiment_id,
        period,
        persistence as value,
        case
            when persistence < {{ egocluster.check_limit("exposure_persistence", "persistence") }} then 'fades'
            when persistence is not null then 'lasts'
            when not is_backtested then null
            when has_backtest then 'no_contrast'
            when horizon_days > 0 then 'no_history'
        end as finding
    from measured
    where needs_repeats
),

design_drift as (
    select
        experiment_id,
        persistence as actual,
        expected_persistence as expected,
        {{ egocluster.ratio("persistence", "expected_persistence") }} as value,
        case
            when persistence >= {{ egocluster.check_limit("design_drift", "of_expected") }} * expected_persistence
                then 'held'
            when is_backtested and has_backtest then 'drifted'
            else 'unforeseen'
        end as finding
    from measured
    where
        needs_repeats and period = 'real' and persistence is not null and expected_persistence > 0
        and not {{ egocluster.is_one_of(awaiting_power) }}
),

quiet_egos as (
    select
        experiment_id,
        period,
        quiet_share as value,
        case when quiet_share > {{ egocluster.check_limit("quiet_egos", "share") }} and period = 'held-out' then 'many'
            else 'few' end
            as finding
    from measured
    where quiet_share is not null
),

detectable_effect as (
    select
        experiment_id,
        mde as value,
        horizon_days as days,
        case when has_metric then 'its most sensitive metric' else 'the weight of interactions' end as measure,
        mde_given_edges,
        {% set most = egocluster.check_limit("detectable_effect", "lift") %}
        case
            when mde <= {{ most }} then case when has_fixed_edges then 'fine_if_fixed' else 'fine' end
            when mde_given_edges <= {{ most }} then 'only_if_fixed'
            when mde > {{ most }} then case when is_launched then 'coarse_as_launched' else 'coarse' end
        end as finding
    from measured
),

unlisted as (
    select
        experiment_id,
        count(distinct case when not is_enrolled then alter_key end) as value,
        {{ egocluster.ratio("sum(case when is_enrolled then 0 else micros end)", "sum(micros)") }} as share
    from {{ egocluster.rows_for(observed | selectattr("settings.alter_assignments") | list, "later_edges") }} as edges
    group by experiment_id
),

adopted_list as (
    select
        *,
        case when share > {{ egocluster.check_limit("adopted_list", "unlisted") }} then 'partial' else 'covers' end
            as finding
    from unlisted
),

-- An alter that was switched on for only part of the period is right to have had control as well.
served_alters as (
    select
        experiment_id,
        alter_key,
        {{ egocluster.any_row("assigned_arm is not null and live_share = 1") }} as is_due,
        count(arm) as arms,
        count(case
            when arm > 0 and (arm <> coalesce(assigned_arm, 0) or live_share = 0) then 1
            when arm = 0 and assigned_arm > 0 and live_share = 1 then 1
        end) as other_arms
    from {{ egocluster.rows_for(with_log, egocluster.upstream("int_egocluster__served_alters")) }} as served
    group by experiment_id, alter_key
),

active_alters as (
    select distinct
        experiment_id,
        alter_key
    from {{ egocluster.rows_for(with_log, "later_edges") }} as edges
),

served_counts as (
    select
        alters.experiment_id,
        count(case when alters.other_arms > 0 then 1 end) as wrong,
        count(case when alters.other_arms > 0 and alters.arms > 1 then 1 end) as with_both,
        count(case when alters.arms = 0 and alters.is_due then 1 end) as unserved,
        count(case when alters.arms = 0 and alters.is_due then active.alter_key end) as missed,
        count(case when alters.arms > 0 or alters.is_due and active.alter_key is not null then 1 end) as seen
    from served_alters as alters
    left join active_alters as active
        on alters.experiment_id = active.experiment_id and alters.alter_key = active.alter_key
    group by alters.experiment_id
),

{% set is_in_graph_days %}
    {% call(experiment) egocluster.by_experiment(with_log, type="boolean") %}
        {{ egocluster.is_in_graph_days("served_at_us", experiment.settings) }}
    {% endcall %}
{% endset %}
log_counts as (
    select
        {% for name, condition in {
            "other_rows": "other_label is not null",
            "blank_rows": "arm is null and other_label is null",
            "early_rows": "arm is not null and is_early and not is_used",
        }.items() %}
            cast(sum(case when {{ condition }} then copies else 0 end) as bigint) as {{ name }},
        {% endfor %}
        experiment_id as log_id,
        min({{ egocluster.by_code_point("other_label") }}) as other_label,
        count(distinct case when arm is not null then alter_id end) as logged,
        count(distinct case when arm > 0 and {{ is_in_graph_days }} then alter_id end) as treated_early
    from {{ egocluster.served_rows(with_log) }} as served
    group by experiment_id
),

served_as_assigned as (
    select
        *,
        wrong + missed as value,
        {{ egocluster.rows_left_out_text() }} as left_out,
        case
            when treated_early > {{ egocluster.check_limit("served_as_assigned", "early") }} * logged then 'begun'
            when wrong + missed > {{ egocluster.check_limit("served_as_assigned", "broken") }} * seen then 'broken'
            when wrong + missed > {{ egocluster.check_limit("served_as_assigned", "some") }} * seen then 'some'
            when seen > 0 then 'as_assigned'
        end as finding
    from served_counts
    left join log_counts on served_counts.experiment_id = log_counts.log_id
),

monitored_days as (
    select * from {{ egocluster.rows_for(monitored, ref("egocluster__monitoring")) }} as monitoring
    where day > 0 and variant = 'all' and scenario = 'network_alters'
),

latest_days as (
    {{ egocluster.first_of_each_experiment("(select * from monitored_days where graph = 'since_start')", "day desc") }}
),

-- In a steady graph each edge recurs at least once in the time that the design's graph spans.
recurrence as (
    select
        experiments.experiment_id,
        experiments.is_launched and experiments.experiment_id not in (
            select measures.experiment_id from {{ egocluster.upstream("int_egocluster__measures") }} as measures
            where measures.is_weight
        ) as lacks_times,
        experiments.experiment_id in (
            select days.experiment_id from monitored_days as days
            where days.graph = 'rolling'
        ) as has_rolling,
        latest.day,
        latest.stability as value,
        least(1, {{ egocluster.ratio(
            "least(cast(latest.day as bigint) * " ~ egocluster.days(1)
                ~ ", coalesce(periods.end_us - periods.start_us, " ~ egocluster.never() ~ "))",
            "least(greatest(" ~ egocluster.days(1) ~ ", coalesce(periods.start_us - experiments.first_at_us, "
                ~ egocluster.never() ~ ")), "
                ~ "cast(experiments.lookback_days as bigint) * " ~ egocluster.days(1) ~ ")"
        ) }}) as steady
    from experiments
    inner join {{ egocluster.rows_for(monitored, egocluster.upstream("int_egocluster__periods")) }} as periods
        on experiments.experiment_id = periods.experiment_id
    left join latest_days as latest on experiments.experiment_id = latest.experiment_id
    where experiments.is_clustered
),

stability as (
    select
        *,
        case
            when value < {{ egocluster.check_limit("stability", "of_steady") }} * steady then 'unstable'
            when value is not null then case when has_rolling then 'stable' else 'no_history' end
            when lacks_times then 'no_times'
        end as finding
    from recurrence
),

-- An analysis measures it on the real outcomes.
t_test_rates as (
    select
        experiment_id,
        alpha,
        t_test_rate as value
    from measured
    where experiment_id not in (
        select checks.experiment_id from {{ ref("int_egocluster__analysis_checks") }} as checks
        where checks.check_name = 't_test_validity'
    )
),

t_test_validity as (
    {{ egocluster.t_test_validity("t_test_rates") }}
)

{{ egocluster.check_rows(
    "quiet_egos", "detectable_effect", "t_test_validity", "exposure_persistence", "design_drift", "served_as_assigned",
    "stability", ["adopted_list", "adopted_list", ["partial", "covers"]]
) }}
