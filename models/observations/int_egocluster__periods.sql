{{ config(enabled=egocluster.is_enabled()) }}

{% set observed = egocluster.experiments_in_play("monitoring", "analysis") %}

with experiments as (
    select
        experiment_id,
        stamp,
        {% call(experiment) egocluster.by_experiment(observed, type="bigint") %}
            cast({{ egocluster.zone_us(experiment.settings.starts_at or experiment.settings.as_of) }} as bigint)
        {% endcall %} as zone_us,
        {{ egocluster.us_of("starts_at") }} as planned_start_us,
        coalesce(
            {% call(experiment) egocluster.by_experiment(observed | selectattr("is_reanalysed"), type="bigint") %}
                cast({{ egocluster.end_us(experiment.settings) }} as bigint)
            {% endcall %},
            {{ egocluster.us_of("ends_at") }}
        ) as end_us,
        {{ egocluster.us_of("launched_at") }} as launched_us
    from {{ egocluster.rows_for(observed, egocluster.upstream("int_egocluster__experiments")) }} as experiments
),

{% set undecided = [] %}
{% for experiment in observed if egocluster.possible_starts_us(experiment) | length > 1 %}
    {% do undecided.append(experiment) %}
{% endfor %}
-- Nobody is served before the launch. So without starts_at the launch is the start, if the data go on until then. Only
-- a replay of history, whose data stop earlier, starts at as_of. Two days allow for a nightly load, and a stray row is
-- not enough.
live as (
    select experiments.experiment_id
    from experiments
    inner join {{ egocluster.upstream("int_egocluster__measures") }} as measures
        on experiments.experiment_id = measures.experiment_id
    inner join {{ ref("int_egocluster__fact_volume") }} as volume on measures.fact_column = volume.fact_column
    where
        {{ egocluster.is_one_of(undecided, "experiments.experiment_id") }}
        and volume.last_at_us > experiments.launched_us - {{ egocluster.days(2) }}
        and volume.from_us < experiments.launched_us + {{ egocluster.days(egocluster.usual_days()) }}
    group by experiments.experiment_id, measures.fact_column, measures.measure_position
    having sum(volume.valued_rows) > 2
)

select
    experiment_id,
    stamp,
    zone_us,
    launched_us,
    case when experiment_id in (select live.experiment_id from live) then launched_us else planned_start_us end
        as start_us,
    end_us
from experiments
