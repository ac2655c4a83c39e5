{# The `ref` of the package's own models. A host's models keep theirs. #}
{% macro ref() %}
  {% set relation = builtins.ref(*varargs, **kwargs) %}
  {% if not execute %}
    {# A Python model cannot call macros, but dbt calls this one for each of its refs as it parses. #}
    {% if model.language == "python" %}
      {% do config(materialized="egocluster_beside" if egocluster.is_python_beside() else "table") %}
      {% do egocluster.built_for(*egocluster.python_models()[model.name]) %}
    {% endif %}
  {% elif invocation_args_dict.get("defer") and egocluster.is_building() %}
    {% do egocluster.refuse_deferred(varargs | last, relation) %}
  {% endif %}
  {#
    Under --empty, dbt wraps each ref in a subquery that Postgres gives an alias of its own, so that
    `from ref(...) as name` fails. Only the inputs are emptied (see open_input), and the rest follow.
  #}
  {{ return(relation.replace(limit=none) if flags.EMPTY else relation) }}
{% endmacro %}


{# Inputs may come from another target. Our own models may not, as they go with that target's ledger. #}
{% macro refuse_deferred(name, relation) %}
  {% set node = graph.nodes.get("model.egocluster." ~ name) %}
  {% if node and (relation.database, relation.schema) != (node.database, node.schema) %}
    {% do egocluster.refuse("--defer would read " ~ name ~ " from another target, whose ledger is not this one's. "
      ~ "Select all of the package (package:egocluster) or none of it.") %}
  {% endif %}
{% endmacro %}


{# What each Python model is built for. #}
{% macro python_models() %}
  {{ return({
    "int_egocluster__groups": ["grouping"],
    "int_egocluster__backtest": ["backtest"],
    "int_egocluster__comparison": ["compare"],
    "egocluster_replays": ["analysis"],
    "int_egocluster__results": ["analysis"],
    "egocluster_python": ["grouping", "backtest", "compare", "analysis"],
  }) }}
{% endmacro %}
