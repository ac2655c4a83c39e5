{{ config(enabled=egocluster.is_enabled()) }}
{% do egocluster.require_materialization("egocluster_ledger") %}

-- Nothing is upstream of this model, so no input and no failure can keep a stop from the ledger.
{{ egocluster.no_rows(egocluster.ledger_columns("phases")) }}
{% for experiment in egocluster.experiments_changing_traffic() %}
    union all
    select
        {{ egocluster.text(experiment.id) }},
        {{ egocluster.text(experiment.launch.draft_id) }},
        {{ experiment.launch.phase | int + 1 }},
        {{ egocluster.double(experiment.settings.traffic) }},
        {{ egocluster.timestamp_at(egocluster.effective_us(experiment)) }},
        {{ egocluster.now() }}
{% endfor %}
