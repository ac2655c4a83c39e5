{#
  DuckDB replaces a table or a view in one statement. dbt's own materializations build a copy and swap it in,
  which takes twice as long as most of these models do on a small graph.
#}

{% materialization egocluster_table, adapter="duckdb" %}
  {{ return(egocluster.replace_relation("table")) }}
{% endmaterialization %}


{% materialization egocluster_view, adapter="duckdb" %}
  {{ return(egocluster.replace_relation("view")) }}
{% endmaterialization %}


{% macro replace_relation(type) %}
  {% set relation, existing = this.incorporate(type=type), load_cached_relation(this) %}
  {% do egocluster.begin_model() %}
  {% if existing and existing.type != type %}{% do adapter.drop_relation(existing) %}{% endif %}
  {% call statement("main") %}create or replace {{ type }} {{ relation }} as (
{{ sql }}
  ){% endcall %}
  {{ return(egocluster.end_model(relation, existing)) }}
{% endmacro %}


{% macro view() %}
  {{ return("egocluster_view" if target.type == "duckdb" else "view") }}
{% endmacro %}


{% macro table() %}
  {{ return("egocluster_table" if target.type == "duckdb" else "table") }}
{% endmacro %}
