{{ config(enabled=egocluster.is_enabled(), materialized="egocluster_mart", meta={"holds": "progress"}) }}

{% set now, day = egocluster.now_us(), egocluster.days(1) %}

with reach as (
    select
        measures.experiment_id,
        measures.fact_column,
        measures.is_weight,
        reach.days,
        reach.data_through_us
    from {{ egocluster.upstream("int_egocluster__measures") }} as measures
    inner join {{ ref("int_egocluster__data_reach") }} as reach
        on measures.experiment_id = reach.experiment_id and measures.fact_column = reach.fact_column
),

furthest as (
    select
        experiment_id,
        max(case when is_weight then fact_column end) as weight_column,
        max(case when is_weight then days end) as interaction_days,
        max(case when is_weight then data_through_us end) as interactions_through_us,
        nullif(max(case when not is_weight then days end), 0) as event_days
    from reach
    group by experiment_id
),

-- The interactions must reach as far as the events do, or else to the end or today.
periods as (
    select
        periods.*,
        furthest.weight_column,
        coalesce(furthest.interaction_days, 0) as interaction_days,
        furthest.interactions_through_us,
        furthest.event_days,
        greatest(coalesce(
            furthest.event_days,
            case when periods.end_us is not null
                then {{ egocluster.day_number("least(periods.end_us, " ~ now ~ ") - 1", "periods.start_us") }} end,
            furthest.interaction_days,
            0
        ), 0) as days
    from {{ egocluster.upstream("int_egocluster__periods") }} as periods
    left join furthest on periods.experiment_id = furthest.experiment_id
),

volume as (
    select
        *,
        sum(row_count) over (partition by experiment_id, fact_column order by day rows unbounded preceding)
            as rows_so_far
    from {{ egocluster.upstream("int_egocluster__daily_volume") }}
),

-- They miss a day at either end if it would have had rows. Today is not missed while it is still loading.
gaps as (
    select
        periods.experiment_id,
        count(*) as missing_days
    from periods
    inner join volume on periods.experiment_id = volume.experiment_id and periods.weight_column = volume.fact_column
    where
        volume.day <= periods.days and (volume.day > periods.interaction_days or volume.rows_so_far = 0)
        and (volume.expected_rows > 0.1 * volume.mean_rows or periods.interaction_days = 0)
        and (periods.event_days is not null or periods.start_us + volume.day * {{ day }} <= {{ now }})
    group by periods.experiment_id
),

measured as (
    select
        periods.*,
        coalesce(gaps.missing_days, 0) as missing_days,
        coalesce(periods.start_us, periods.launched_us, 0) as served_from_us
    from periods
    left join gaps on periods.experiment_id = gaps.experiment_id
)

select
    experiment_id,
    stamp,
    start_us,
    end_us,
    coalesce(start_us = launched_us, false) as starts_at_launch,
    cast(days as integer) as days,
    cast(interaction_days as integer) as interaction_days,
    interactions_through_us,
    cast(missing_days as integer) as missing_days,
    missing_days > greatest(
        {{ egocluster.check_limit("data_freshness", "of_period") }} * days,
        case when end_us > {{ now }} then 2 else 0 end
    ) as is_cut_short,
    coalesce(end_us <= {{ now }}, true) as is_over,
    served_from_us,
    least(
        coalesce(end_us, {{ egocluster.never() }}),
        case when days > 0 then served_from_us + cast(days as bigint) * {{ day }}
            else greatest({{ now }}, served_from_us + 1) end
    ) as served_to_us,
    {{ egocluster.made_from("progress") }} as made_from
from measured
