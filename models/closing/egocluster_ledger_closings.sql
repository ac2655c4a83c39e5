{{ config(enabled=egocluster.is_enabled()) }}
{% do egocluster.require_materialization("egocluster_ledger") %}

{% set closing = egocluster.experiments_closing() %}
{% set decisions = egocluster.rows_for(closing, egocluster.upstream("egocluster__decisions")) %}
{% set results = "(select * from " ~ ref("egocluster_ledger_results") ~ " where draft_id = "
    ~ egocluster.text(invocation_id) ~ ")" %}
{% set ready = closing and egocluster.first_row(
    "select count(*) as experiments from " ~ decisions ~ " as decisions where closed_at is not null"
    ~ " and (not has_results or experiment_id in (select experiment_id from " ~ results ~ " as results))") %}
{% do egocluster.refuse_if(ready and ready.experiments != closing | length
    and "not closed: this run left out some of the models. Run all of the package's again.") %}

with digests as (
    {{ egocluster.digest_query("results", results, "experiment_id") }}
)

select
    decisions.experiment_id,
    {{ egocluster.text(invocation_id) }} as draft_id,
    decisions.closed_at,
    decisions.decision,
    decisions.decision_note,
    decisions.verdict,
    decisions.reason,
    decisions.variant,
    decisions.has_results,
    decisions.is_final,
    decisions.data_through,
    {% call(experiment) egocluster.by_experiment(closing, "decisions.experiment_id") %}
        {{ egocluster.settings_json(experiment.settings) }}
    {% endcall %} as settings,
    {{ egocluster.ledger_format_version() }} as format_version,
    coalesce(digests.digest, '0:0') as digest
from {{ decisions }} as decisions
left join digests on decisions.experiment_id = digests.experiment_id
