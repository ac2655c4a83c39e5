{{ config(enabled=egocluster.has("compare")) }}

select
    {{ egocluster.experiment_id() }} as experiment_id,
    row_order,
    design,
    parameter,
    metric,
    iteration,
    loss_cap,
    ego_coverage,
    alter_coverage,
    loss_rate,
    exposure_contrast,
    exposure_persistence,
    mde_naive,
    mde,
    mde_relative,
    bias,
    t_test_false_positive_rate,
    is_launchable,
    is_recommended,
    settings,
    note
from {{ ref("egocluster_comparison") }}
