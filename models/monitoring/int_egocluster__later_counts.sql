{{ egocluster.built_for("monitoring", "analysis") }}

{% call egocluster.each_experiment("monitoring", "analysis") %}
    {% set is_usable = egocluster.is_usable("interactions", needs_time=true) %}
    {% set start, stop = egocluster.period_us() %}
    {% set now, day = egocluster.now_us(), egocluster.days(1) %}
    {% set has_events = egocluster.asks_for("cut_outcomes") %}
    {% set planned = [stop, now] | min if stop else none %}

    with counts as (
        select
            count(case when not {{ is_usable }} then 1 end) as rows_left_out,
            count(case when interactions.is_huge then 1 end) as huge_rows,
            sum({{ egocluster.as_double("interactions.micros") }}) as micros,
            min(case when {{ is_usable }} then interactions.occurred_at_us end) as first_at_us,
            max(case when {{ is_usable }} then interactions.occurred_at_us end) as last_at_us,
            min(case when {{ egocluster.is_in_period() }} then interactions.occurred_at_us end) as period_first_at_us,
            max(case when {{ egocluster.is_in_period() }} then interactions.occurred_at_us end) as period_last_at_us
        from {{ egocluster.later_interactions() }} as interactions
    ),

    event_times as (
        {% if has_events %}
            select max(occurred_at_us) as last_event_us
            from {{ egocluster.rows_in("stg_egocluster__events") }} as events
            where {{ egocluster.is_between("occurred_at_us", start, stop) }}
        {% else %}
            select cast(null as bigint) as last_event_us
        {% endif %}
    ),

    -- The interactions must reach as far as the events do, or else to the end or today.
    ends as (
        select
            counts.*,
            event_times.last_event_us,
            greatest({{ start or 0 }}, coalesce(
                event_times.last_event_us, {{ planned or "counts.last_at_us" }}, 0
            )) as until_us
        from counts
        cross join event_times
    ),

    -- Less than a day at either end is no gap, so that dates without a clock count in full.
    gaps as (
        select
            *,
            cast({{ egocluster.quotient("until_us - " ~ (start or 0) ~ " + " ~ (day - 1), day) }} as bigint) as period_days,
            {{ egocluster.quotient("period_first_at_us - " ~ (start or 0), day) }}
            + {{ egocluster.quotient("greatest(until_us - period_last_at_us - 1, 0)", day) }} as gap_days
        from ends
    ),

    periods as (
        select
            *,
            cast(coalesce(gap_days, greatest(period_days - 1, 0)) as bigint) as missing_days
        from gaps
    )

    select
        periods.rows_left_out,
        periods.huge_rows,
        periods.micros,
        periods.first_at_us,
        periods.last_at_us,
        periods.period_last_at_us,
        periods.last_event_us,
        periods.period_days,
        periods.missing_days,
        periods.missing_days > greatest(
            {{ egocluster.check_limit("data_freshness", "of_period") }} * periods.period_days,
            {{ 2 if stop and stop > now else 0 }}
        ) as is_cut_short,
        {% if has_events and stop %}
            coalesce(periods.last_event_us >= {{ stop - day }}, false)
        {% elif has_events %}
            false
        {% else %}
            {{ (not stop or stop <= now) | lower }}
        {% endif %} as is_final,
        experiment.state,
        experiment.first_at_us as graph_first_at_us,
        experiment.made_from
    from periods
    cross join {{ egocluster.this_experiment() }} as experiment
{% endcall %}
