{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__observed_pairs") }}

{% set observed = egocluster.experiments_in_play("monitoring", "analysis") %}
{% set now, day = egocluster.now_us(), egocluster.days(1) %}
{% set analysed = egocluster.experiments_in_play("analysis") %}
{% set with_outcomes = egocluster.experiments_in_play("given_outcomes") %}

with periods as (
    select
        progress.*,
        periods.zone_us,
        experiments.status <> 'draft' or {{ egocluster.is_one_of(analysed, "progress.experiment_id") }} as was_served,
        {{ egocluster.is_one_of(analysed, "progress.experiment_id") }} as is_analysed,
        {{ egocluster.is_one_of(with_outcomes, "progress.experiment_id") }} as expects_outcomes,
        progress.experiment_id in (
            select outcomes.experiment_id from {{ egocluster.upstream("stg_egocluster__outcomes") }} as outcomes
        )
            as has_outcomes,
        {{ egocluster.is_one_of(
            analysed | selectattr("settings.exposure_graph", "eq", "since_start") | list, "progress.experiment_id"
        ) }}
            as needs_later_graph,
        -- The whole days that have passed, less one for a nightly load.
        {{ egocluster.day_number("least(progress.end_us, " ~ (now - day) ~ ")", "progress.start_us") }} - 1
            as days_passed
    from {{ egocluster.rows_for(observed, egocluster.upstream("int_egocluster__progress")) }} as progress
    inner join {{ egocluster.upstream("int_egocluster__periods") }} as periods
        on progress.experiment_id = periods.experiment_id
    inner join {{ egocluster.upstream("int_egocluster__experiments") }} as experiments
        on progress.experiment_id = experiments.experiment_id
),

measures as (
    select
        measures.*,
        reach.days,
        reach.last_day,
        reach.is_final
    from {{ egocluster.rows_for(observed, egocluster.upstream("int_egocluster__measures")) }} as measures
    inner join {{ egocluster.upstream("int_egocluster__data_reach") }} as reach
        on measures.experiment_id = reach.experiment_id and measures.fact_column = reach.fact_column
),

-- A metric's events lag if they fall short of the clock or, with no ends_at to hold them to, of the other metrics'
-- events.
lags as (
    select
        measures.experiment_id,
        measures.metrics,
        measures.days,
        case
            when periods.end_us <= {{ now - day }} then greatest(periods.days_passed - measures.days, 1)
            else greatest(case when periods.end_us is not null then periods.days_passed else 0 end, periods.days - 1)
                - measures.days
        end as lag_days
    from measures
    inner join periods on measures.experiment_id = periods.experiment_id
    where not measures.is_weight and not measures.is_final
),

event_freshness as (
    select
        experiment_id,
        max(lag_days) as value,
        min(days) as days,
        {{ egocluster.joined("metrics", ", ") }} as metrics,
        case when max(days) = 0 then 'no_events' else 'events_cut_short' end as finding
    from lags
    where lag_days > 0
    group by experiment_id
),

data_freshness as (
    select
        experiment_id,
        case when interaction_days > 0 or needs_later_graph or not is_analysed then missing_days else 0 end as value,
        days,
        case
            when expects_outcomes and not has_outcomes then 'no_outcomes'
            when start_us > {{ now }} and has_outcomes then 'not_started'
            when is_analysed and not has_outcomes and experiment_id not in (
                select measures.experiment_id from measures
                where measures.days > 0 and not measures.is_weight
            ) then 'no_events_yet'
            when is_cut_short and needs_later_graph then 'exposure_cut_short'
            when interaction_days = 0 and is_analysed then 'no_interactions'
            when missing_days > case when is_over then 0 else 1 end and (is_analysed or end_us is not null)
                then 'cut_short'
            when has_outcomes and end_us is null then 'open_ended'
            when has_outcomes and not is_over then 'running'
            when interaction_days > 0 and (is_analysed or end_us is not null) then 'complete'
        end as finding
    from periods
    where was_served
),

-- The last day of the data may still be loading, and a day that the end cuts short has no usual volume.
unusual_days as (
    select
        volume.experiment_id,
        {% set noon = "periods.start_us + periods.zone_us + cast(volume.day as bigint) * " ~ day ~ " - " ~ day // 2 %}
        {{ egocluster.date_text(egocluster.epoch_day(egocluster.quotient(noon, day))) }} as date_text,
        coalesce(measures.metrics, 'the interactions') as subject,
        volume.row_count,
        volume.expected_rows
    from {{ egocluster.upstream("int_egocluster__daily_volume") }} as volume
    inner join measures on volume.experiment_id = measures.experiment_id and volume.fact_column = measures.fact_column
    inner join periods on volume.experiment_id = periods.experiment_id
    where
        periods.was_served and volume.day <= measures.days
        and periods.start_us + cast(volume.day as bigint) * {{ day }}
        <= coalesce(periods.end_us, {{ egocluster.never() }})
        and (volume.is_far_above or volume.is_far_below and volume.day < measures.last_day)
),

unaccepted_days as (
    select * from unusual_days
    where not {% call(experiment) egocluster.by_experiment(observed, type="boolean") %}
        date_text in ({% for date in experiment.settings.accepted_days %}{{ egocluster.quoted(date) }}, {% endfor %}'')
    {% endcall %}
),

unaccepted_dates as (
    select
        experiment_id,
        count(*) as days,
        {{ egocluster.joined("date_text", ", ") }} as dates
    from (
        select distinct
            experiment_id,
            date_text
        from unaccepted_days
    ) as dates
    group by experiment_id
),

worst_days as (
    {{ egocluster.first_of_each_experiment(
        "unaccepted_days", "abs(row_count - expected_rows) desc, date_text, " ~ egocluster.by_code_point("subject")
    ) }}
),

usual_volume as (
    select
        periods.experiment_id,
        coalesce(dates.days, 0) as value,
        dates.dates,
        worst.subject,
        worst.date_text,
        cast(worst.row_count as bigint) as row_count,
        cast(floor(worst.expected_rows + 0.5) as bigint) as expected_rows,
        case when dates.days > 0 then 'unusual' else 'usual' end as finding
    from periods
    left join unaccepted_dates as dates on periods.experiment_id = dates.experiment_id
    left join worst_days as worst on periods.experiment_id = worst.experiment_id
    where
        periods.was_served and periods.experiment_id in (
            select measures.experiment_id from measures
            where measures.days > 0
        )
),

left_out as (
    select
        periods.experiment_id,
        cast(sum(volume.all_rows - case when volume.from_us is null then 0 else volume.valued_rows end) as bigint)
            as value,
        {{ egocluster.ratio("sum(volume.lacking_rows)", "sum(volume.all_rows)") }} as lacking
    from periods
    inner join measures on periods.experiment_id = measures.experiment_id and measures.is_weight
    inner join {{ egocluster.upstream("int_egocluster__fact_volume") }} as volume
        on measures.fact_column = volume.fact_column
    where periods.was_served and (volume.from_us is null or {{ egocluster.is_in_period() }})
    group by periods.experiment_id
),

later_rows_left_out as (
    select
        *,
        case
            when lacking > {{ egocluster.check_limit("rows_left_out", "lacking") }} then 'many'
            when value > 0 then 'some'
        end as finding
    from left_out
)

{{ egocluster.check_rows(
    "usual_volume", "later_rows_left_out",
    ["data_freshness", "event_freshness", ["no_events", "events_cut_short"]],
    ["data_freshness", "data_freshness", [
        "no_outcomes", "not_started", "no_events_yet", "exposure_cut_short", "no_interactions", "cut_short",
        "open_ended", "running", "complete",
    ]]
) }}

union all

select * from {{ egocluster.upstream("int_egocluster__id_checks") }}
