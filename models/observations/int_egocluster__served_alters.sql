{{ config(enabled=egocluster.is_enabled()) }}

{% set observed = egocluster.experiments_in_play("monitoring", "analysis") %}
{% set adopted = observed | selectattr("settings.alter_assignments") | list %}
{% set log = ref("int_egocluster__served_log") %}

with periods as (
    select
        *,
        {{ egocluster.has_served_log(observed, "progress", log) }} as has_log
    from {{ egocluster.rows_for(observed, egocluster.upstream("int_egocluster__progress")) }} as progress
),

phases as (
    select phases.*
    from {{ egocluster.phase_spans(observed) }} as phases
    inner join periods on phases.experiment_id = periods.experiment_id
    where phases.from_us < periods.served_to_us and phases.to_us > periods.served_from_us
),

-- An experiment has no rows here if every alter had its variant from the launch, for the whole period.
enrolled as (
    select
        *,
        {{ egocluster.us_of("added_at") }} as added_us,
        {{ egocluster.arm_in(observed, "alters") }} as assigned_arm,
        {{ egocluster.gate("alters") }} as gate
    from {{ egocluster.enrolled_alters(observed) }} as alters
    where
        {{ egocluster.is_one_of(observed | rejectattr("settings.newcomers", "eq", "control") | list) }}
        or alters.experiment_id in (
            select phases.experiment_id from phases
            where phases.traffic < 1
            union all
            select periods.experiment_id from periods
            where periods.has_log
        )
),

planned_spans as (
    select
        enrolled.experiment_id,
        enrolled.alter_id,
        enrolled.assigned_arm as arm,
        greatest(phases.from_us, coalesce(enrolled.added_us, 0)) as from_us,
        phases.to_us,
        {{ egocluster.double(1) }} as portion,
        cast(null as bigint) as first_served_us
    from enrolled
    inner join phases on enrolled.experiment_id = phases.experiment_id
    where coalesce(enrolled.added_us, 0) < phases.to_us and enrolled.gate < phases.traffic
),

served_spans as (
    select * from planned_spans
    where experiment_id in (
        select periods.experiment_id from periods
        where not periods.has_log
    )
    union all
    select
        experiment_id,
        alter_id,
        arm,
        from_us,
        to_us,
        portion,
        first_served_us
    from {{ log }}
),

-- The analysis finds a ramp's phases in the times of entry, and must judge the split as sample_ratio did. So it gets
-- the times that the design had, if that had any, and none if the check failed.
listed as (
    select * from {{ egocluster.part("alters", adopted) }} as alters
    where listed_at_us is not null
),

rejected as (
    select experiment_id from {{ egocluster.part("checks", adopted) }} as checks
    where check_name = 'sample_ratio' and status = 'fail'
),

{% set held = "greatest(least(spans.to_us, periods.served_to_us)"
    ~ " - greatest(spans.from_us, periods.served_from_us), 0)" %}
{% for name in ["planned", "served"] %}
    {{ name }} as (
        select
            spans.experiment_id,
            spans.alter_id,
            spans.arm,
            min(spans.first_served_us) as first_served_us,
            {{ egocluster.ratio(
                "sum(spans.portion * " ~ held ~ ")", "max(periods.served_to_us - periods.served_from_us)"
            ) }} as share
        from {{ name }}_spans as spans
        inner join periods on spans.experiment_id = periods.experiment_id
        where spans.to_us > periods.served_from_us
        group by spans.experiment_id, spans.alter_id, spans.arm
    ){{ "," if not loop.last }}
{% endfor %}

select
    coalesce(enrolled.experiment_id, served.experiment_id) as experiment_id,
    coalesce(enrolled.alter_key, {{ egocluster.alter_key("served") }}) as alter_key,
    enrolled.assigned_arm,
    served.arm,
    least(
        coalesce(
            {{ egocluster.ratio("served.share",
                "sum(served.share) over (partition by served.experiment_id, served.alter_id)") }}, 0
        ),
        coalesce(nullif(planned.share, 0), 1)
    ) as share,
    coalesce({{ egocluster.rounded("planned.share") }}, 0) as live_share,
    enrolled.added_us is not null as is_newcomer,
    case when enrolled.added_us is not null then enrolled.unit_id end as followed_ego_id,
    enrolled.gate,
    case
        when enrolled.experiment_id in (select rejected.experiment_id from rejected) then null
        when enrolled.experiment_id in (select timed.experiment_id from listed as timed) then listed.listed_at_us
        else served.first_served_us
    end as first_served_us
from enrolled
left join listed on enrolled.experiment_id = listed.experiment_id and enrolled.alter_key = listed.alter_key
left join planned on enrolled.experiment_id = planned.experiment_id and enrolled.alter_id = planned.alter_id
full join served on enrolled.experiment_id = served.experiment_id and enrolled.alter_id = served.alter_id
