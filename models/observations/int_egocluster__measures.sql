{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

{% do egocluster.require_alters_inputs(egocluster.experiments_in_play("monitoring", "analysis")) %}
{% set facts = egocluster.observed_facts() %}

{% call(experiment) egocluster.read_for_each(egocluster.experiments_in_play("monitoring", "analysis"), {
    "source": "string", "fact_column": "string", "is_weight": "boolean",
    "measure": "string", "metrics": "string", "measure_position": "integer",
}) %}
    {% for measure in facts.measures.get(experiment.id, []) %}
        select
            {{ egocluster.text(none) }} as only_for,
            {{ egocluster.text(measure.source) }} as source,
            {{ egocluster.text(measure.name) }} as fact_column,
            {{ (measure.definition is none) | lower }} as is_weight,
            {{ egocluster.text(measure.definition and egocluster.measure_key(measure.definition)) }} as measure,
            {{ egocluster.text(measure.metrics | unique | join(", ") or none) }} as metrics,
            {{ loop.index }} as measure_position
        {{ "union all" if not loop.last }}
    {% endfor %}
{% endcall %}
