{{ config(enabled=egocluster.is_enabled(), materialized="view") }}

select
    iteration,
    ego_id,
    {{ egocluster.variant_name("is_treated") }} as variant,
    total_micros,
    loss_micros,
    expected_micros
from {{ ref("egocluster_iterations") }}
