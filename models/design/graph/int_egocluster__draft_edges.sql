{{ config(enabled=egocluster.is_enabled()) }}

{% set known_alters = ref("int_egocluster__known_alters") %}
{% set is_shared = egocluster.setting("shared_ids") %}
{% set keys = egocluster.first_row(egocluster.count_repeats("alter_key", known_alters)) %}
{% if keys and keys.repeats %}
    {% do egocluster.refuse_input(
        "two alters share a 64-bit hash under this experiment_id. Choose another experiment_id."
    ) %}
{% elif is_shared and egocluster.first_row(
    "select count(*) as alters from " ~ known_alters ~ " having min(case when is_ego then 1 else 0 end) = 1") %}
    {% do egocluster.refuse_input(
        "the graph is empty: every alter is also an ego, and shared_ids sets those edges aside."
    ) %}
{% endif %}
{% set backtest_edges = ref("int_egocluster__draft_backtest_edges") %}

{% if egocluster.backtest_holds_graph() %}
    select
        ego_key,
        alter_key,
        graph_micros as micros
    from {{ backtest_edges }}
    where graph_micros > 0
    {{ egocluster.stored_by("alter_key") }}
{% else %}
    {% set code = egocluster.id_code("alter_id", known_alters) %}

    with interactions as (
        select * from {{ ref("stg_egocluster__interactions") }}
    ),

    egos as (
        select * from {{ ref("int_egocluster__known_egos") }}
        where is_eligible
    ),

    coded as (
        select
            egos.ego_key,
            {{ code | format("interactions.alter_id") }} as alter_code,
            interactions.micros
        from interactions
        inner join egos
            on {{ egocluster.finds_id("interactions.ego_id", "egos.ego_id", ref("int_egocluster__known_egos")) }}
        {{ egocluster.join_audience() }}
        where {{ egocluster.is_in_graph("interactions") }} and {{ egocluster.is_reserved() }}
    ),

    pairs as (
        {{ egocluster.pair_sums("coded", ref("int_egocluster__known_egos"), known_alters) }}
    )

    select
        pairs.ego_key,
        alters.alter_key,
        pairs.micros
    from pairs
    {{ egocluster.lookup_join() }} {{ known_alters }} as alters
        on pairs.alter_code = {{ code | format("alters.alter_id") }}
    where alters.alter_key is not null {{ "and not alters.is_ego" if is_shared }}
{% endif %}
