{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("egocluster_ledger_" ~ egocluster.frozen_parts() | list | last) }}

{% do egocluster.require_materialization("egocluster_ledger") %}
{% do egocluster.require_matching_draft() %}
{% do egocluster.require_fit_to_launch() %}
{% set main, digests = egocluster.main_experiment(), egocluster.digests_to_commit() %}

select
    draft.experiment_id,
    launch.draft_id,
    draft.design_hash,
    draft.settings,
    draft.selected_iteration,
    draft.has_times,
    draft.has_backtest,
    draft.first_micros,
    {{ egocluster.planned_dates(main) if execute else "null as starts_at" }},
    {{ egocluster.now() }} as launched_at,
    (
        select count(*) > 0 from {{ egocluster.draft("checks") }} as checks
        where checks.status = 'fail'
    ) as was_forced,
    {{ egocluster.ledger_format_version() }} as format_version,
    {{ egocluster.text(digests and tojson(digests, sort_keys=true)) }} as digests,
    {{ egocluster.double(main.settings.traffic or 1) }} as traffic,
    {{ egocluster.text(tojson(main.plan, sort_keys=true)) }} as plan,
    {{ egocluster.text(tojson(main.standing, sort_keys=true)) }} as standing
from {{ egocluster.upstream("int_egocluster__draft") }} as draft
inner join {{ egocluster.upstream("int_egocluster__launch") }} as launch on draft.experiment_id = launch.experiment_id
where draft.experiment_id not in (select markers.experiment_id from {{ egocluster.ledger("experiments") }} as markers)
