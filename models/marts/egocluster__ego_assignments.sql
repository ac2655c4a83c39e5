{{ config(enabled=egocluster.is_enabled(), meta={"holds": "every_experiment"}) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

select
    experiment_id,
    ego_id,
    unit_id,
    variant,
    status,
    cast(pruned_at_iteration as integer) as pruned_at_iteration,
    stratum,
    case when status = 'no_interactions' then 0 else network_size end as network_size,
    {{ egocluster.as_weight("case when status = 'no_interactions' then 0 else total_micros end") }} as total_weight,
    {{ egocluster.as_weight("loss_micros") }} as loss_weight,
    {{ egocluster.ratio("loss_micros", "total_micros") }} as loss_rate,
    treated_alters,
    {{ egocluster.ratio("treated_micros", "total_micros + aside_micros") }} as treated_share
from {{ egocluster.part("egos") }} as egos
