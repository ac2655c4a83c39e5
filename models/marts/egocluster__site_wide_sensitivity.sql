{{ config(enabled=egocluster.has("outcomes")) }}

with results as (
    select * from {{ ref("egocluster_site_wide") }}
    where part = 'sensitivity'
)

select
    {{ egocluster.experiment_id() }} as experiment_id,
    metric,
    kind,
    scenario,
    feature,
    estimate,
    ci_low,
    ci_high,
    total,
    shift,
    unsupported_share,
    unsupported_weight_share,
    note
from results
