{# Reading a user's table: its columns, and text turned into numbers and times. #}

{# [name, type] for each column. #}
{% macro column_types(relation) %}
  {{ return(adapter.dispatch("column_types", "egocluster")(relation.replace(limit=none))) }}
{% endmacro %}

{% macro default__column_types(relation) %}
  {% set found = [] %}
  {% for column in adapter.get_columns_in_relation(relation) %}
    {% do found.append([column.name, column.dtype]) %}
  {% endfor %}
  {{ return(found) }}
{% endmacro %}

{# A DuckDB source can be a file, which the catalog does not list. #}
{% macro duckdb__column_types(relation) %}
  {% set described = run_query("describe select * from " ~ relation) %}
  {{ return(zip(described.columns[0].values(), described.columns[1].values()) | list) }}
{% endmacro %}


{# Text without the white space around it, the same characters on every engine. #}
{% macro trimmed(expression) -%}
  {%- set spaces = "' \u00a0\u2003\u2009\u202f\u3000' || chr(9) || chr(10) || chr(11) || chr(12) || chr(13)" -%}
  {{ adapter.dispatch("trimmed", "egocluster")(expression, spaces) }}
{%- endmacro %}

{% macro default__trimmed(expression, spaces) -%}
  btrim({{ expression }}, {{ spaces }})
{%- endmacro %}

{# Trimming a set of characters is slow here, and most ids need none. #}
{% macro duckdb__trimmed(expression, spaces) -%}
  case
    when ascii({{ expression }}) between 33 and 126 and ascii({{ expression }}[-1:]) between 33 and 126
      then {{ expression }}
    else trim({{ expression }}, {{ spaces }})
  end
{%- endmacro %}


{% macro matches(expression, pattern) -%}
  {{ adapter.dispatch("matches", "egocluster")(expression, egocluster.text(pattern)) }}
{%- endmacro %}

{% macro default__matches(expression, pattern) -%}
  regexp_matches({{ expression }}, {{ pattern }})
{%- endmacro %}

{% macro postgres__matches(expression, pattern) -%}
  ({{ expression }} ~ {{ pattern }})
{%- endmacro %}

{% macro spark__matches(expression, pattern) -%}
  regexp_like({{ expression }}, {{ pattern }})
{%- endmacro %}


{# Microseconds since 1970 of a date or timestamp. One without a zone is in UTC. #}
{% macro epoch_micros(expression, type) -%}
  {{ adapter.dispatch("epoch_micros", "egocluster")(expression, type) }}
{%- endmacro %}

{% macro default__epoch_micros(expression, type) -%}
  epoch_us({{ expression }})
{%- endmacro %}

{% macro postgres__epoch_micros(expression, type) -%}
  case when isfinite({{ expression }}) then cast(extract(epoch from {{ expression }}) * 1000000 as bigint) end
{%- endmacro %}

{% macro spark__epoch_micros(expression, type) -%}
  {%- if type == "timestamp" -%}
    unix_micros({{ expression }})
  {%- else -%}
    timestampdiff(microsecond, timestamp_ntz '1970-01-01 00:00:00', cast({{ expression }} as timestamp_ntz))
  {%- endif -%}
{%- endmacro %}


{# Microseconds since 1970 of ISO text that has a zone, or null if it is no real time. #}
{% macro zoned_text_micros(expression) -%}
  {{ adapter.dispatch("zoned_text_micros", "egocluster")(expression) }}
{%- endmacro %}

{% macro default__zoned_text_micros(expression) -%}
  epoch_us(try_cast({{ expression }} as timestamptz))
{%- endmacro %}

{% macro postgres__zoned_text_micros(expression) -%}
  {{ egocluster.epoch_micros("cast(" ~ expression ~ " as timestamptz)", "timestamptz") }}
{%- endmacro %}

{% macro spark__zoned_text_micros(expression) -%}
  unix_micros(try_cast({{ expression }} as timestamp))
{%- endmacro %}
