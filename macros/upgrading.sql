{# Drops the internal relations that earlier releases left in this target. Marts, the ledger and the iterations stay. #}
{% macro drop_old_relations() %}
  {% set names = [] %}
  {% for prefix, endings in {
    "egocluster_": [
      "settings", "interaction_counts", "known_egos", "known_alters", "population", "strata", "groups", "units", "draw",
      "iterations", "selected_alters", "draft_experiment", "launch", "current_experiment", "later_counts", "later_edges",
      "monitored_edges", "affected_egos", "backtest", "comparison", "effects", "site_wide",
    ],
    "egocluster_draft_": egocluster.frozen_parts(),
    "egocluster_current_": egocluster.frozen_parts(),
    "int_egocluster__experiment_": egocluster.frozen_parts(),
    "int_egocluster__": [
      "switched_on", "enrolled", "traits", "alter_effects", "alter_outcomes", "balance", "daily_exposure", "daily_outcomes",
      "effects", "outcome_checks", "outcomes", "rollout", "site_wide", "later_counts", "later_edges", "later_input_checks",
      "monitored_edges", "monitored_sums", "monitoring", "monitoring_checks",
    ],
    "stg_egocluster__": ["events", "later_interactions"],
  }.items() %}
    {% for ending in endings %}{% do names.append(prefix ~ ending) %}{% endfor %}
  {% endfor %}
  {% set schemas = [] %}
  {% for node in graph.nodes.values() if node.package_name == "egocluster" and node.resource_type == "model" %}
    {% do schemas.append((node.database, node.schema)) %}
  {% endfor %}
  {% for database, schema in schemas | unique %}
    {% for name in names %}
      {% set relation = adapter.get_relation(database, schema, name) %}
      {% if relation %}
        {% do adapter.drop_relation(relation) %}
        {% do adapter.commit() %}
        {% do log("Dropped " ~ relation, info=true) %}
      {% endif %}
    {% endfor %}
  {% endfor %}
{% endmacro %}
