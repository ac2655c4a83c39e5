{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__served_alters") }}

{% set observed = egocluster.experiments_in_play("monitoring", "analysis") %}
{% set log = egocluster.upstream("int_egocluster__served_log") %}

with sums as (
    select * from {{ egocluster.pair_sums_of(observed, egocluster.upstream("int_egocluster__pair_sums")) }} as sums
    where {{ egocluster.is_in_period() }}
),

periods as (
    select
        *,
        {{ egocluster.has_served_log(observed, "progress", log) }} as has_log
    from {{ egocluster.rows_for(observed, egocluster.upstream("int_egocluster__progress")) }} as progress
),

enrolled as (
    select
        *,
        coalesce({{ egocluster.us_of("added_at") }}, 0) as added_us,
        {{ egocluster.arm_in(observed, "alters") }} as arm
    from {{ egocluster.enrolled_alters(observed) }} as alters
),

-- Each sum gets the arm that its alter then had: by the log if there is one, or else by the plan. Any other alter had
-- control.
served as (
    select
        {% for name in egocluster.measure_columns().metrics %}
            sums.{{ name }},
        {% endfor %}
        sums.experiment_id,
        egos.ego_key,
        case when egos.ego_key is null then {{ egocluster.hash_key("sums.ego_id") }} end as new_ego_key,
        coalesce(enrolled.alter_key, {{ egocluster.alter_key("sums") }}) as alter_key,
        {{ egocluster.day_number("sums.from_us", "sums.start_us") }} as day,
        periods.days,
        case
            when periods.has_log then coalesce(served_log.arm, 0)
            when sums.from_us >= enrolled.added_us and {{ egocluster.is_switched_on("enrolled", "phases.traffic") }}
                then enrolled.arm
            else 0
        end as arm,
        coalesce(served_log.portion, 1) as portion,
        coalesce(enrolled.arm > 0 and sums.from_us >= enrolled.added_us, false) as is_assigned_treatment,
        coalesce(sums.from_us < enrolled.added_us, false) as is_before_enrolment,
        enrolled.alter_key is not null as is_enrolled,
        enrolled.alter_key is not null or coalesce(audience.is_eligible, true) as is_eligible,
        sums.micros
    from sums
    inner join periods on sums.experiment_id = periods.experiment_id
    inner join {{ egocluster.phase_spans(observed) }} as phases
        on sums.experiment_id = phases.experiment_id and sums.from_us >= phases.from_us and sums.from_us < phases.to_us
    left join {{ egocluster.part("egos", observed) }} as egos
        on sums.experiment_id = egos.experiment_id and sums.ego_id = egos.ego_id
    left join enrolled on sums.experiment_id = enrolled.experiment_id and sums.alter_id = enrolled.alter_id
    left join {{ egocluster.later_audience(observed, "sums") }} as audience
        on sums.experiment_id = audience.experiment_id and sums.alter_id = audience.alter_id
    left join {{ log }} as served_log
        on
            sums.experiment_id = served_log.experiment_id and sums.alter_id = served_log.alter_id
            and sums.last_at_us >= served_log.from_us and sums.last_at_us < served_log.to_us
)

-- Rows past the day that the data reach are strays.
select
    {% for name in egocluster.measure_columns().metrics %}
        {{ name }},
    {% endfor %}
    experiment_id,
    ego_key,
    new_ego_key,
    alter_key,
    day,
    arm,
    portion,
    is_assigned_treatment,
    is_before_enrolment,
    is_enrolled,
    is_eligible or arm > 0 as is_eligible,
    micros
from served
where day <= days
