{{ config(enabled=egocluster.is_enabled()) }}

with experiments as (
    select * from {{ ref("egocluster__experiments") }}
),

designs as (
    select * from {{ ref("egocluster__iteration_summary") }}
    where is_selected and variant = 'all'
),

checks as (
    select
        experiment_id,
        count(*) filter (where status = 'fail') as failing_checks,
        count(*) filter (where status = 'warn') as warning_checks
    from {{ ref("egocluster__checks") }}
    group by experiment_id
)

select
    experiments.experiment_id,
    experiments.state,
    experiments.launched_at,
    designs.egos,
    designs.alters,
    designs.ego_coverage,
    designs.loss_rate,
    checks.failing_checks,
    checks.warning_checks
from experiments
left join designs on experiments.experiment_id = designs.experiment_id
left join checks on experiments.experiment_id = checks.experiment_id
order by experiments.experiment_id
