{{ config(enabled=egocluster.is_enabled(), meta={"holds": "main_experiment"}) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

select
    {{ egocluster.experiment_id() }} as experiment_id,
    iteration,
    variant,
    units,
    egos,
    alters,
    total_weight,
    loss_weight,
    loss_rate,
    expected_loss_rate,
    ego_coverage,
    alter_coverage,
    weight_coverage,
    is_selected
from {{ egocluster.part("iteration_summary", [egocluster.main_experiment()]) }} as summary
