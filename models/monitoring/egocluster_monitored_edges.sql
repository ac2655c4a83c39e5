{{ config(enabled=egocluster.is_monitored()) }}
-- depends_on: {{ ref("egocluster_later_edges") }}

{% set day = egocluster.days(1) %}

with windows as (
    {{ egocluster.monitored_windows() }}
),

-- A rolling graph also needs the history that the design had, or it would look as if edges had gone.
reached as (
    select windows.*
    from windows
    cross join {{ ref("egocluster_later_counts") }} as counts
    cross join {{ ref("egocluster_current_experiment") }} as experiment
    where
        (windows.day = 0 or counts.last_micros >= windows.day_micros - {{ day }})
        and (
            windows.graph = 'since_start'
            or counts.first_micros <= greatest(windows.from_micros, experiment.first_micros) + {{ day }}
        )
),

egos as (
    select * from {{ egocluster.current("egos") }} as current_egos
    where is_in_graph
),

pairs as (
    select
        reached.day,
        reached.graph,
        egos.ego_key,
        interactions.alter_id,
        {{ egocluster.exact_sum("interactions.micros") }} as micros
    from {{ ref("stg_egocluster__interactions") }} as interactions
    inner join egos on interactions.ego_id = egos.ego_id
    inner join reached
        on interactions.occurred_micros >= reached.from_micros and interactions.occurred_micros < reached.to_micros
    where
        {{ egocluster.is_usable("interactions") }} and egos.status in {{ egocluster.population_statuses() }}
        and not exists (
            select 1 from egos as reserved
            where reserved.ego_id = interactions.alter_id and {{ egocluster.setting("shared_ids") | lower }}
        )
    group by reached.day, reached.graph, egos.ego_key, interactions.alter_id
)

select
    pairs.day,
    pairs.graph,
    pairs.ego_key,
    coalesce(alters.alter_key, {{ egocluster.seeded_key("alter", "pairs.alter_id") }}) as alter_key,
    alters.variant = 'treatment' as is_treated,
    pairs.micros
from pairs
left join {{ egocluster.current("alters") }} as alters on pairs.alter_id = alters.alter_id
