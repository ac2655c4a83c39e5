{{ config(enabled=egocluster.has("outcomes"), materialized="view") }}

select
    egos.ego_key,
    coalesce(affected.is_affected, true) as is_affected
from {{ egocluster.current("egos") }} as egos
left join {{ ref("stg_egocluster__affected") }} as affected on egos.ego_id = affected.ego_id
where {{ egocluster.has("affected_column") | lower }}
