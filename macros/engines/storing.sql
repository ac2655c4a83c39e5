{# The statements behind the two materializations. Each changes its table whole or not at all. #}

{% macro create_stored_table(relation, columns) -%}
  {{ adapter.dispatch("create_stored_table", "egocluster")(relation, columns) }}
{%- endmacro %}

{% macro default__create_stored_table(relation, columns) -%}
  create table if not exists {{ relation }} (
    {%- for name, type in columns.items() %}
    {{ egocluster.identifier(name) }} {{ egocluster.sql_type(type) }}{{ "," if not loop.last }}
    {%- endfor %}
  )
{%- endmacro %}

{% macro spark__create_stored_table(relation, columns) -%}
  {{ egocluster.default__create_stored_table(relation, columns) }}
  using {{ config.get("file_format") or "parquet" }}
  partitioned by (experiment_id)
{%- endmacro %}


{% macro insert_rows(relation, names, query, verb="into", partition="") -%}
  {%- set quoted = [] -%}
  {%- for name in names %}{% do quoted.append(egocluster.identifier(name)) %}{% endfor -%}
  insert {{ verb }} {{ relation }} {{ partition }} ({{ quoted | join(", ") }})
  select {{ quoted | join(", ") }}
  from (
{{ query }}
  ) as new_rows
{%- endmacro %}


{# Replaces this experiment's rows, or with `own_only` false all rows. #}
{% macro replace_rows(relation, names, query, own_only) -%}
  {{ adapter.dispatch("replace_rows", "egocluster")(relation, names, query, own_only) }}
{%- endmacro %}

{% macro default__replace_rows(relation, names, query, own_only) -%}
  delete from {{ relation }}{% if own_only %} where experiment_id = {{ egocluster.experiment_id() }}{% endif %};
  {{ egocluster.insert_rows(relation, names, query) }}
{%- endmacro %}

{% macro spark__replace_rows(relation, names, query, own_only) -%}
  {%- if own_only -%}
    {%- set partition = "partition (experiment_id = " ~ egocluster.spark__quoted_text(egocluster.requested("experiment_id")) ~ ")" -%}
    {{ egocluster.insert_rows(relation, names | reject("eq", "experiment_id"), query, "overwrite", partition) }}
  {%- else -%}
    {{ egocluster.insert_rows(relation, names, query, "overwrite") }}
  {%- endif -%}
{%- endmacro %}
