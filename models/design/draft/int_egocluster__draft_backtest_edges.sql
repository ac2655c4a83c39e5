{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__draft_audience") }}

{% set is_earlier, egos = egocluster.is_before_held_out(), ref("int_egocluster__known_egos") %}

with interactions as (
    select * from {{ egocluster.upstream("stg_egocluster__interactions") }}
),

marked as (
    select
        egos.ego_key,
        {{ egocluster.seeded_key("alter", "interactions.alter_id") }} as alter_key,
        interactions.micros,
        {{ egocluster.is_in_graph("interactions") }} as is_in_graph,
        {{ is_earlier }} as is_earlier,
        {{ egocluster.is_set_aside(is_earlier) }} as is_set_aside
    from interactions
    inner join {{ egos }} as egos on {{ egocluster.finds_id("interactions.ego_id", "egos.ego_id", egos) }}
    {{ egocluster.join_audience() }}
    where egos.is_eligible and {{ egocluster.is_in_backtest() }}
),

pairs as (
    select
        ego_key,
        alter_key,
        {{ egocluster.exact_sum("case when is_earlier and not is_set_aside then micros end") }} as micros,
        {{ egocluster.exact_sum("case when not is_earlier then micros end") }} as held_out_micros,
        {{ egocluster.exact_sum("case when is_in_graph then micros end") }} as graph_micros
    from marked
    group by ego_key, alter_key
)

select * from pairs
where micros > 0 or held_out_micros > 0
