{{ config(enabled=egocluster.is_enabled()) }}

with interactions as (
    select * from {{ ref("stg_egocluster__interactions") }}
),

dated as (
    select
        population.ego_key,
        interactions.micros,
        cast({{ egocluster.quotient(
            egocluster.design_end() ~ " - 1 - interactions.occurred_at_us", egocluster.days(1)
        ) }} as integer) as day
    from interactions
    inner join {{ ref("int_egocluster__population") }} as population
        on {{ egocluster.finds_id("interactions.ego_id", "population.ego_id", ref("int_egocluster__known_egos")) }}
    where
        {{ egocluster.keeps_history() | lower }}
        and {{ egocluster.is_in_graph("interactions") }}
        and interactions.occurred_at_us is not null
)

select
    ego_key,
    day,
    {{ egocluster.exact_sum("micros") }} as micros
from dated
group by ego_key, day
