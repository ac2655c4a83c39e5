{{ config(enabled=egocluster.is_enabled()) }}

{% set keys = "experiment_id, fact_column" %}
{% set limit = egocluster.check_catalogue().usual_volume.limits %}

with series as (
    select distinct
        measures.experiment_id,
        measures.fact_column,
        periods.start_us,
        periods.end_us
    from {{ egocluster.upstream("int_egocluster__measures") }} as measures
    inner join {{ ref("int_egocluster__periods") }} as periods on measures.experiment_id = periods.experiment_id
),

-- The day that begins at the start is day 1, and the days before it count down from 0.
counted as (
    select
        {{ keys }},
        day,
        sum(valued_rows) as row_count,
        max(case when from_us < coalesce(end_us, {{ egocluster.never() }}) then last_at_us end) as last_at_us
    from (
        select
            series.*,
            volume.from_us,
            volume.valued_rows,
            volume.last_at_us,
            {{ egocluster.day_number("volume.from_us", "series.start_us") }} as day
        from series
        inner join {{ egocluster.upstream("int_egocluster__fact_volume") }} as volume
            on series.fact_column = volume.fact_column
        where
            volume.valued_rows > 0
            and volume.from_us >= series.start_us - {{ egocluster.days(egocluster.usual_days()) }}
    ) as slices
    where day <= 3660
    group by {{ keys }}, day
),

spans as (
    select
        series.experiment_id,
        series.fact_column,
        {{ egocluster.day_number("series.end_us - 1", "series.start_us") }} as planned_days,
        min(counted.day) as first_day,
        max(counted.day) as last_day
    from series
    left join counted on series.experiment_id = counted.experiment_id and series.fact_column = counted.fact_column
    group by series.experiment_id, series.fact_column, series.start_us, series.end_us
),

numbers as (
    select number + 1 - {{ egocluster.usual_days() }} as day from ({{ egocluster.whole_numbers() }}) as whole_numbers
),

-- What is usual is learnt from the weeks before the start or, for a table with less than one, from the experiment's
-- own.
days as (
    select
        spans.*,
        numbers.day,
        mod(numbers.day + 70, 7) as weekday,
        coalesce(counted.row_count, 0) as row_count,
        counted.last_at_us,
        numbers.day >= spans.first_day
        and numbers.day <= case when spans.first_day <= -6 then 0
            else least(spans.last_day, {{ 2 * egocluster.usual_days() }}) end
            as is_reference
    from spans
    inner join numbers
        on numbers.day <= greatest(coalesce(spans.last_day, 1), coalesce(spans.planned_days, 1))
    left join counted
        on
            spans.experiment_id = counted.experiment_id and spans.fact_column = counted.fact_column
            and numbers.day = counted.day
),

reference as (
    select
        *,
        count(*) over (partition by {{ keys }}, weekday) as samples
    from days
    where is_reference
),

-- The median for each weekday. One day of the experiment cannot vouch for itself, so then it is the median of all days
-- with rows.
by_weekday as (
    {{ egocluster.quantile_by(
        keys ~ ", weekday", "row_count", 0.51, "reference where first_day <= -6 or samples > 1"
    ) }}
),

by_any_day as (
    {{ egocluster.quantile_by(keys, "row_count", 0.51, "reference where row_count > 0") }}
),

usual as (
    select
        days.*,
        {{ egocluster.as_double("coalesce(by_weekday.quantile, by_any_day.quantile, 0)") }} as usual_rows
    from days
    left join by_weekday
        on
            days.experiment_id = by_weekday.experiment_id and days.fact_column = by_weekday.fact_column
            and days.weekday = by_weekday.weekday
    left join by_any_day on days.experiment_id = by_any_day.experiment_id and days.fact_column = by_any_day.fact_column
),

-- On the scale of square roots, the noise in a count is about the same on a busy day as on a quiet one. Chance alone
-- gives 0.5.
noise as (
    select
        {{ keys }},
        greatest(coalesce(1.5 * avg(case when row_count > 0 then abs(sqrt(row_count) - sqrt(usual_rows)) end), 0), 0.5)
            as noise,
        avg({{ egocluster.as_double("row_count") }}) as mean_rows
    from usual
    where is_reference
    group by {{ keys }}
),

-- A business that has grown or shrunk moves nearly all days alike, and that is no fault. The last day may still be
-- loading.
ratios as (
    select
        {{ keys }},
        row_count / usual_rows as ratio
    from usual
    where
        day >= 1 and (day < last_day or day = 1) and day <= coalesce(planned_days, day) and row_count > 0
        and usual_rows > 0
),

lower_quartile as (
    {{ egocluster.quantile_by(keys, "ratio", 0.25, "ratios") }}
),

upper_quartile as (
    {{ egocluster.quantile_by(keys, "ratio", 0.75, "ratios") }}
),

growth as (
    select
        lower_quartile.experiment_id,
        lower_quartile.fact_column,
        greatest(lower_quartile.quantile, least(upper_quartile.quantile, 1), 0.1) as growth
    from lower_quartile
    inner join upper_quartile
        on
            lower_quartile.experiment_id = upper_quartile.experiment_id
            and lower_quartile.fact_column = upper_quartile.fact_column
),

expected as (
    select
        usual.*,
        usual.usual_rows * coalesce(growth.growth, 1) as expected_rows,
        coalesce(noise.mean_rows, 0) * coalesce(growth.growth, 1) as mean_rows,
        {{ limit.deviations }} * coalesce(noise.noise, 0.5) * sqrt(greatest(coalesce(growth.growth, 1), 1)) as margin
    from usual
    left join growth on usual.experiment_id = growth.experiment_id and usual.fact_column = growth.fact_column
    left join noise on usual.experiment_id = noise.experiment_id and usual.fact_column = noise.fact_column
    where usual.day >= 1
)

select
    {{ keys }},
    day,
    planned_days,
    row_count,
    last_at_us,
    expected_rows,
    mean_rows,
    sqrt(row_count) < sqrt(expected_rows) - margin as is_short,
    sqrt(row_count) < sqrt(expected_rows) - margin and row_count < {{ limit.low }} * expected_rows as is_far_below,
    sqrt(row_count) > sqrt(expected_rows) + margin and row_count > {{ limit.high }} * greatest(expected_rows, mean_rows)
        as is_far_above
from expected
