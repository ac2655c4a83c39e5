{{ config(enabled=egocluster.is_enabled(), meta={"holds": "every_experiment"}) }}
-- depends_on: {{ ref("egocluster_ledger_newcomers") }}

select
    phases.experiment_id,
    phases.phase,
    phases.traffic,
    phases.starts_at,
    phases.ends_at,
    phases.recorded_at,
    count(newcomers.alter_id) as newcomers
from {{ egocluster.phases() }} as phases
left join {{ egocluster.newcomers() }} as newcomers
    on
        phases.experiment_id = newcomers.experiment_id
        and coalesce(phases.starts_at <= newcomers.added_at, true)
        and coalesce(phases.ends_at > newcomers.added_at, true)
group by phases.experiment_id, phases.phase, phases.traffic, phases.starts_at, phases.ends_at, phases.recorded_at
