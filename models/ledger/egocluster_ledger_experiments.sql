{{ config(enabled=egocluster.is_enabled()) }}

{% do egocluster.require_materialization("egocluster_ledger") %}
{% do egocluster.require_every_part() %}

select
    draft.experiment_id,
    draft.draft_id,
    draft.design_hash,
    draft.settings,
    draft.selected_iteration,
    draft.has_times,
    draft.has_backtest,
    draft.first_micros,
    {{ egocluster.timestamp_at(egocluster.time_setting("starts_at")) }} as starts_at,
    {{ egocluster.timestamp_at(egocluster.time_setting("ends_at")) }} as ends_at,
    {{ egocluster.now() }} as launched_at,
    (
        select count(*) > 0 from {{ ref("egocluster_draft_checks") }} as checks
        where checks.status = 'fail'
    ) as was_forced,
    {{ egocluster.ledger_format_version() }} as format_version
from {{ egocluster.unlaunched_draft() }} as draft
inner join {{ ref("egocluster_launch") }} as launch on draft.draft_id = launch.draft_id
where {{ egocluster.is_launching() | lower }}
