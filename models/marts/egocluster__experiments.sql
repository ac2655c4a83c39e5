{{ config(enabled=egocluster.is_enabled(), meta={"holds_every_experiment": true}) }}
-- depends_on: {{ ref("egocluster_current_experiment") }}

select
    experiment_id,
    state,
    design_hash,
    launched_at,
    starts_at,
    ends_at,
    selected_iteration,
    was_forced,
    settings,
    format_version
from {{ egocluster.launches() }} as launches

union all

select
    experiment_id,
    'draft' as state,
    design_hash,
    {{ egocluster.timestamp_at(none) }} as launched_at,
    starts_at,
    ends_at,
    selected_iteration,
    false as was_forced,
    settings,
    {{ egocluster.ledger_format_version() }} as format_version
from {{ egocluster.unlaunched_draft() }} as draft
