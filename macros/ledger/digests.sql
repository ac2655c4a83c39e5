{#
  A digest is a part's number of rows and a sum over them. It is in whole numbers and md5 alone, so it is
  the same on every engine and version, and in any row order. Stored digests depend on this recipe. A null
  adds nothing, so a column can be added at the end of a part.
#}

{# A query for the `digest` of the rows in `rows`: one, or one for each value of the columns `keys`. #}
{% macro digest_query(part, rows, keys="") -%}
  {%- set prime = 2147483647 -%}
  {%- set texts, numbers = [], [] -%}
  {%- for name, type in dict(
    egocluster.frozen_parts(), experiments=egocluster.digested_launch_columns(), results=egocluster.closed_columns())[part].items() -%}
    {%- if type == "string" -%}
      {%- do texts.append("coalesce('|" ~ loop.index ~ ":' || " ~ name ~ ", '')") -%}
    {%- else -%}
      {%- set factor = 48271 ** (loop.index + 1) % 67108859 -%}
      {%- do numbers.append("coalesce(mod(" ~ egocluster.digested_number(name, type) ~ ", " ~ prime ~ ") + 7919, 0) * " ~ factor) -%}
    {%- endif -%}
  {%- endfor -%}
  {%- if texts %}{% do numbers.append("mod(" ~ egocluster.hash_key(texts | join(" || ")) ~ ", " ~ prime ~ ")") %}{% endif -%}
  select
    {{ keys ~ "," if keys }}
    '{{ part }}' as part,
    {{ egocluster.as_text("count(*)") }} || ':' || {{ egocluster.as_text(egocluster.exact_sum("mod(mixed * mixed, " ~ prime ~ ")")) }} as digest
  from (select {{ keys ~ "," if keys }} mod({{ numbers | join(" + ") }}, {{ prime }}) as mixed from {{ rows }} as part_rows) as mixed_rows
  {{ "group by " ~ keys if keys }}
{%- endmacro %}


{# A column as a bigint. A double is scaled by a power of two, which is exact where its text is not. #}
{% macro digested_number(name, type) -%}
  {%- if type == "float8" -%}
    cast(case
      {%- for bits in [-14, 10, 34, 62, 100] %}
      when abs({{ name }}) < {{ egocluster.double(2 ** bits) }} then floor({{ name }} * {{ egocluster.double(2 ** (62 - bits)) }})
      {%- endfor %}
      when {{ name }} is not null then 1
    end as bigint)
  {%- elif type == "boolean" -%}
    cast(case when {{ name }} then 1 when not {{ name }} then 0 end as bigint)
  {%- else -%}
    cast({{ name }} as bigint)
  {%- endif -%}
{%- endmacro %}


{# What the part "experiments" covers of the row that commits a launch. #}
{% macro digested_launch_columns() %}
  {{ return({
    "design_hash": "string", "settings": "string", "selected_iteration": "integer",
    "has_times": "boolean", "has_backtest": "boolean", "first_micros": "bigint",
  }) }}
{% endmacro %}


{# From {part: rows to select from} to {part: digest}. #}
{% macro digests_of(parts) %}
  {% set queries, found = [], {} %}
  {% for part, rows in parts.items() %}{% do queries.append(egocluster.digest_query(part, rows)) %}{% endfor %}
  {% for row in egocluster.rows_of(queries | join("\nunion all\n")) %}{% do found.update({row.part: row.digest}) %}{% endfor %}
  {{ return(found) }}
{% endmacro %}


{# The digests of the draft's parts, or none when dbt is not building from real rows. #}
{% macro draft_digests() %}
  {% set parts = {} %}
  {% for part in egocluster.frozen_parts() %}{% do parts.update({part: egocluster.draft(part)}) %}{% endfor %}
  {{ return(egocluster.digests_of(parts) if egocluster.is_building() and not flags.EMPTY and not egocluster.main_experiment().launch else none) }}
{% endmacro %}
