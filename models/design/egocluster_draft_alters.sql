{{ config(enabled=egocluster.is_enabled(), materialized="view") }}

select
    selected.alter_key,
    alters.alter_id,
    {{ egocluster.variant_name("selected.is_treated") }} as variant,
    draw.unit_id,
    draw.ego_id
from {{ ref("egocluster_selected_alters") }} as selected
inner join {{ ref("egocluster_known_alters") }} as alters on selected.alter_key = alters.alter_key
left join {{ ref("egocluster_draw") }} as draw on selected.ego_key = draw.ego_key
