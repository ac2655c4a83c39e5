{# Spellings that change no result, and that one engine runs faster. #}

{# DuckDB stores rows in the order given, and an alter's edges near each other halve an iteration's time. #}
{% macro stored_by(column) -%}
  {{ adapter.dispatch("egocluster_stored_by", "egocluster")(column) }}
{%- endmacro %}

{% macro default__egocluster_stored_by(column) %}{% endmacro %}

{% macro duckdb__egocluster_stored_by(column) -%}
  order by {{ column }}
{%- endmacro %}


{#
  A join condition that finds `id` among the `known` ids of `dictionary`, which must hold it.
  DuckDB joins on numbers faster than on text, so there it compares hashes, unless two of the ids share one.
#}
{% macro finds_id(id, known, dictionary) -%}
  {{ adapter.dispatch("egocluster_finds_id", "egocluster")(id, known, dictionary) }}
{%- endmacro %}

{% macro default__egocluster_finds_id(id, known, dictionary) -%}
  {{ id }} = {{ known }}
{%- endmacro %}

{% macro duckdb__egocluster_finds_id(id, known, dictionary) -%}
  {%- set hashes = egocluster.first_row(
    "select count(*) = count(distinct hash(" ~ known.split(".") | last ~ ")) as differ from " ~ dictionary) -%}
  {%- if hashes and hashes.differ -%}
    hash({{ id }}) = hash({{ known }})
  {%- else -%}
    {{ id }} = {{ known }}
  {%- endif -%}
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
