{{ config(enabled=egocluster.is_enabled(), meta={"holds": "main_experiment"}) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

select
    {{ egocluster.experiment_id() }} as experiment_id,
    iteration,
    ego_id,
    variant,
    {{ egocluster.as_weight("loss_micros") }} as loss_weight,
    {{ egocluster.ratio("loss_micros", "total_micros") }} as loss_rate,
    {{ egocluster.as_weight("expected_micros") }} as expected_loss_weight
from {{ egocluster.part("ego_iterations", [egocluster.main_experiment()]) }} as ego_iterations
