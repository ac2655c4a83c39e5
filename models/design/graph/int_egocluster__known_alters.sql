{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__draft_audience") }}

{% set is_adopted = egocluster.setting("alter_assignments") %}

with interactions as (
    select * from {{ egocluster.upstream("stg_egocluster__interactions") }}
),

egos as (
    select * from {{ egocluster.upstream("int_egocluster__known_egos") }}
),

alters as (
    select distinct interactions.alter_id
    from interactions
    {{ egocluster.join_audience() }}
    where
        {{ egocluster.is_in_graph("interactions") }} and {{ egocluster.is_reserved() }}
        {% if egocluster.setting("egos") %}
            and not exists (
                select 1 from egos
                where egos.ego_id = interactions.ego_id and not egos.is_eligible
            )
        {% endif %}
        {% if is_adopted %}
            union distinct
            select alter_id from {{ ref("stg_egocluster__alter_assignments") }}
            where arm is not null
        {% endif %}
)

{% set key = egocluster.seeded_key("alter", "alters.alter_id") %}
select
    alters.alter_id,
    {{ key }} as alter_key,
    egos.ego_id is not null as is_ego,
    {{ "listed.listed_at_us" if is_adopted else "cast(null as bigint) as listed_at_us" }},
    {{ "listed.stratum" if is_adopted else egocluster.text(none) ~ " as stratum" }},
    {% if is_adopted %}
        listed.arm
    {% elif egocluster.is_clustered() %}
        cast(null as integer) as arm
    {% else %}
        case when {{ "egos.ego_id is null" if egocluster.setting("shared_ids") else "true" }}
            then {{ egocluster.drawn_arm(key) }} end as arm
    {% endif %}
from alters
left join egos on alters.alter_id = egos.ego_id and egos.is_eligible and egos.has_edge
{% if is_adopted %}
    left join {{ ref("stg_egocluster__alter_assignments") }} as listed on alters.alter_id = listed.alter_id
{% endif %}
