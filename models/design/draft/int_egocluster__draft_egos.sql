{{ config(enabled=egocluster.is_enabled()) }}

{% set selected_iteration = egocluster.selected_iteration() %}

with histories as (
    select
        ego_key,
        max(iteration) as last_iteration,
        max(case when iteration = {{ selected_iteration }} then loss_micros end) as loss_micros
    from {{ egocluster.upstream("int_egocluster__iterations") }}
    group by ego_key
),

exposures as (
    select
        edges.ego_key,
        count(*) as treated_alters,
        {{ egocluster.exact_sum("edges.micros") }} as treated_micros
    from {{ egocluster.upstream("int_egocluster__draft_edges") }} as edges
    inner join {{ ref("int_egocluster__selected_alters") }} as alters on edges.alter_key = alters.alter_key
    where alters.arm > 0
    group by edges.ego_key
),

egos as (
    select
        known.ego_key,
        known.ego_id,
        known.has_edge,
        draw.unit_key,
        {{ "draw.unit_id" if egocluster.is_clustered() else egocluster.text(none) }} as unit_id,
        draw.arm,
        population.stratum,
        population.network_size,
        population.total_micros,
        population.aside_micros,
        histories.last_iteration,
        histories.loss_micros,
        case
            when not known.is_eligible then 'ineligible'
            when population.ego_key is null then 'no_interactions'
            when population.is_too_large then 'too_large'
            when histories.last_iteration < {{ selected_iteration }} then 'pruned'
            else 'in_experiment'
        end as status
    from {{ egocluster.upstream("int_egocluster__known_egos") }} as known
    left join {{ egocluster.upstream("int_egocluster__strata") }} as population on known.ego_key = population.ego_key
    left join {{ egocluster.upstream("int_egocluster__draw") }} as draw on known.ego_key = draw.ego_key
    left join histories on known.ego_key = histories.ego_key
)

select
    egos.ego_key,
    egos.ego_id,
    egos.unit_key,
    egos.unit_id,
    {{ egocluster.variant_name("egos.arm") }} as variant,
    egos.status,
    case when egos.status = 'pruned' then egos.last_iteration + 1 end as pruned_at_iteration,
    egos.stratum,
    egos.network_size,
    egos.total_micros,
    egos.aside_micros,
    egos.loss_micros,
    case when egos.network_size > 0 then coalesce(exposures.treated_alters, 0) end as treated_alters,
    case when egos.network_size > 0 then coalesce(exposures.treated_micros, 0) end as treated_micros,
    egos.has_edge and egos.status <> 'ineligible' as is_in_graph
from egos
left join exposures on egos.ego_key = exposures.ego_key
