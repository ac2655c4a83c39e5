{{ config(enabled=egocluster.is_enabled(), meta={"holds": "every_experiment"}) }}

select
    experiments.experiment_id,
    experiments.state,
    experiments.design_hash,
    experiments.launched_at,
    case when progress.starts_at_launch then experiments.launched_at else experiments.starts_at end as starts_at,
    experiments.ends_at,
    experiments.selected_iteration,
    experiments.was_forced,
    experiments.designed_with as settings,
    experiments.format_version,
    experiments.status,
    experiments.traffic
from {{ egocluster.upstream("int_egocluster__experiments") }} as experiments
left join {{ ref("int_egocluster__progress") }} as progress on experiments.experiment_id = progress.experiment_id
