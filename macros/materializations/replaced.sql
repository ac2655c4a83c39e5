{# DuckDB replaces a table in one statement. dbt's own materialization builds a copy and swaps it in, which is slower. #}
{% materialization egocluster_table, adapter="duckdb" %}
  {% set relation, existing = this.incorporate(type="table"), load_cached_relation(this) %}
  {% do egocluster.begin_model() %}
  {% if existing and not existing.is_table %}{% do adapter.drop_relation(existing) %}{% endif %}
  {% call statement("main") %}create or replace table {{ relation }} as (
{{ sql }}
  ){% endcall %}
  {{ return(egocluster.end_model(relation, existing)) }}
{% endmaterialization %}


{% macro table() %}
  {{ return("egocluster_table" if target.type == "duckdb" else "table") }}
{% endmacro %}
