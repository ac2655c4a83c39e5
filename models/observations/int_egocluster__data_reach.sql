{{ config(enabled=egocluster.is_enabled()) }}

{% set keys, now = "experiment_id, fact_column", egocluster.now_us() %}

-- Each day adds its rows to a score, and costs a tenth of an ordinary day's. The data reach to where the score is
-- highest. So they reach over a quiet weekend or a hole, if they go on after it, but not to a stray row that is dated
-- years ahead.
with scored as (
    select
        *,
        sum(row_count - 0.1 * mean_rows) over (partition by {{ keys }} order by day rows unbounded preceding) as score
    from {{ ref("int_egocluster__daily_volume") }}
),

days as (
    select
        *,
        coalesce(max(case when score = best_score and score > 0 then day end) over (partition by {{ keys }}), 0)
            as last_day
    from (
        select
            *,
            max(score) over (partition by {{ keys }}) as best_score
        from scored
    ) as peaks
),

-- The data are complete if they go on past the end, or if the days that they leave of the period would have had next to
-- no rows.
ends as (
    select
        {{ keys }},
        last_day,
        planned_days,
        last_day > planned_days or (
            last_day > 0
            and coalesce(sum(case when day > last_day and day <= planned_days then expected_rows - row_count end), 0)
            <= greatest(5, 0.1 * max(mean_rows))
            and not {{ egocluster.any_row("day = last_day and day = planned_days and is_short") }}
        ) as is_complete,
        max(case when day <= last_day then last_at_us end) as reached_us,
        max(last_at_us) as latest_us
    from days
    group by {{ keys }}, last_day, planned_days
),

-- While the end is still ahead by the clock, today's rows are not all there, however many there are.
judged as (
    select
        ends.*,
        coalesce(ends.is_complete and (periods.end_us <= {{ now }} or ends.reached_us > {{ now }}), false) as is_final
    from ends
    inner join {{ egocluster.upstream("int_egocluster__periods") }} as periods
        on ends.experiment_id = periods.experiment_id
)

select
    {{ keys }},
    last_day,
    cast(case when is_final then planned_days else least(last_day, coalesce(planned_days, last_day)) end as integer)
        as days,
    case when is_final then latest_us else reached_us end as data_through_us,
    is_final
from judged
