{{ config(enabled=egocluster.is_enabled(), post_hook="{{ egocluster.refuse_empty_audience() }}") }}
-- depends_on: {{ ref("int_egocluster__known_egos") }}

{% set main = egocluster.main_experiment() %}
{% if egocluster.is_drafting() %}{% do egocluster.require_usable_holdout(main) %}{% endif %}

{% if egocluster.is_drafting() and egocluster.has_audience(main) %}
    {% set share = egocluster.share_to_reserve(main) %}

    -- The backtest needs the audience too, so this reaches back over its days.
    with pairs as (
        select
            egos.ego_key,
            interactions.alter_id,
            {{ egocluster.exact_sum("interactions.micros") }} as micros
        from {{ egocluster.upstream("stg_egocluster__interactions") }} as interactions
        inner join {{ ref("int_egocluster__known_egos") }} as egos on interactions.ego_id = egos.ego_id
        where egos.is_eligible and {{ egocluster.is_in_graph("interactions", main.settings.horizon_days) }}
        group by egos.ego_key, interactions.alter_id
    ),

    homes as (
        select
            alter_id,
            {{ egocluster.exact_sum("micros") }} as micros,
            {{ egocluster.top_by("ego_key", "micros", "ego_key") }} as ego_key
        from pairs
        group by alter_id
    ),

    -- An alter that another tool has enrolled was eligible there, whatever the input says.
    known as (
        select
            homes.*,
            today.is_taken,
            today.is_eligible {{ "or listed.arm is not null" if main.settings.alter_assignments }} as is_eligible
        from homes
        inner join ({{ egocluster.standing_today(main, "homes") }}) as today on homes.alter_id = today.alter_id
        {% if main.settings.alter_assignments %}
            left join {{ ref("stg_egocluster__alter_assignments") }} as listed
                on homes.alter_id = listed.alter_id
        {% endif %}
        where not today.is_waiting
    ),

    -- A cluster is the alters that have the same heaviest ego. Clusters are reserved in a seeded order.
    clusters as (
        select
            known.ego_key,
            {{ egocluster.seeded_key("layer", "egos.ego_id") }} as turn,
            count(*) as eligible_alters,
            count(case when not known.is_taken then 1 end) as free_alters
        from known
        inner join {{ ref("int_egocluster__known_egos") }} as egos on known.ego_key = egos.ego_key
        where known.is_eligible
        group by known.ego_key, egos.ego_id
    ),

    queue as (
        select
            *,
            sum(free_alters) over (order by turn, ego_key rows unbounded preceding) - free_alters as alters_before,
            sum(eligible_alters) over () as all_alters
        from clusters
    )

    select
        known.alter_id,
        known.micros,
        known.is_eligible,
        known.is_eligible and not known.is_taken
        {% if share %}
            and (
                queue.alters_before = 0
                or 2 * queue.alters_before + queue.free_alters <= 2 * {{ egocluster.double(share) }} * queue.all_alters
            )
        {% endif %} as is_reserved
    from known
    left join queue on known.ego_key = queue.ego_key
{% else %}
    {{ egocluster.no_rows(egocluster.frozen_parts().audience) }}
{% endif %}
