{{ config(enabled=egocluster.is_enabled()) }}

{% set known_egos = ref("int_egocluster__known_egos") %}
{% if egocluster.setting("segments") %}
    select
        egos.ego_key,
        segments.feature,
        segments.category,
        segments.number
    from {{ ref("stg_egocluster__segments") }} as segments
    inner join {{ known_egos }} as egos on segments.ego_id = egos.ego_id
    where egos.has_edge
{% else %}
    {{ egocluster.no_rows(egocluster.frozen_parts().segments) }}
{% endif %}
