{{ config(enabled=egocluster.has("outcomes")) }}

with results as (
    select * from {{ ref("egocluster_site_wide") }}
    where part = 'stratum'
)

select
    {{ egocluster.experiment_id() }} as experiment_id,
    metric,
    stratum,
    population_egos,
    population_share,
    weight_share,
    mean_network_size,
    control_egos,
    treatment_egos,
    difference,
    std_error,
    share_contrast,
    alter_contrast,
    corrected_effect,
    corrected_std_error,
    per_alter_effect,
    supports_paper,
    supports_corrected,
    supports_per_alter,
    note
from results
