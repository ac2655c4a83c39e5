{# Spellings that change no result, and that one engine runs faster. #}

{# DuckDB stores rows in the order given, and an alter's edges side by side halve an iteration's time. #}
{% macro stored_by(column) -%}
  {{ adapter.dispatch("egocluster_stored_by", "egocluster")(column) }}
{%- endmacro %}

{% macro default__egocluster_stored_by(column) %}{% endmacro %}

{% macro duckdb__egocluster_stored_by(column) -%}
  order by {{ column }}
{%- endmacro %}


{% macro last_character(text) -%}
  {{ adapter.dispatch("egocluster_last_character", "egocluster")(text) }}
{%- endmacro %}

{% macro default__egocluster_last_character(text) -%}
  right({{ text }}, 1)
{%- endmacro %}

{% macro duckdb__egocluster_last_character(text) -%}
  ({{ text }})[-1]
{%- endmacro %}
