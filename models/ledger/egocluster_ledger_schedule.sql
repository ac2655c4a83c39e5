{{ config(enabled=egocluster.is_enabled(), post_hook="{{ egocluster.withdraw_from_serving() }}") }}
-- depends_on: {{ ref("egocluster_ledger_phases") }}
{% do egocluster.require_materialization("egocluster_ledger") %}

{% set revised = egocluster.experiments_to_revise() %}
{% set with_results = egocluster.experiments_with_results() if revised else [] %}

{{ egocluster.no_rows(egocluster.ledger_columns("schedule")) }}
{% for experiment in revised %}
    union all
    select
        {{ egocluster.text(experiment.id) }} as experiment_id,
        {{ egocluster.text(experiment.launch and experiment.launch.draft_id) }} as draft_id,
        {{ experiment.earlier.revision + 1 }} as revision,
        {{ egocluster.planned_dates(experiment) }},
        {{ egocluster.now() }} as recorded_at,
        {{ egocluster.text(tojson(experiment.plan, sort_keys=true)) }} as plan,
        {{ egocluster.text(tojson(experiment.standing, sort_keys=true)) }} as standing,
        {{ egocluster.text(egocluster.plan_changes(experiment) | join(", and ") or none) }} as plan_change,
        {{ (experiment.id in with_results) | lower }} as had_results
{% endfor %}
