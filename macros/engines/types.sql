{# Types and literals. "wide" is a whole number of 38 digits. #}

{% macro sql_type(name) %}
  {{- adapter.dispatch("egocluster_type_names", "egocluster")().get(name, name) -}}
{% endmacro %}

{% macro default__egocluster_type_names() %}
  {{ return({"string": "text", "wide": "decimal(38, 0)"}) }}
{% endmacro %}

{% macro duckdb__egocluster_type_names() %}
  {{ return({"string": "text", "wide": "hugeint"}) }}
{% endmacro %}

{% macro spark__egocluster_type_names() %}
  {{ return({"float8": "double", "wide": "decimal(38, 0)", "timestamp": "timestamp_ntz"}) }}
{% endmacro %}


{% macro as_text(expression) -%}
  cast({{ expression }} as {{ egocluster.sql_type("string") }})
{%- endmacro %}

{% macro as_double(expression) -%}
  cast({{ expression }} as {{ egocluster.sql_type("float8") }})
{%- endmacro %}

{% macro as_wide(expression) -%}
  cast({{ expression }} as {{ egocluster.sql_type("wide") }})
{%- endmacro %}


{# A number as the double that Python holds. #}
{% macro double(value) -%}
  {{ egocluster.as_double("null" if value is none else "'" ~ value | float ~ "'") }}
{%- endmacro %}

{# A fraction as the exact decimal that the user wrote. #}
{% macro exact(value) -%}
  cast('{{ value | float }}' as decimal(21, 20))
{%- endmacro %}

{# Microseconds since 1970 as a timestamp in UTC. #}
{% macro timestamp_at(micros) -%}
  {%- set moment = modules.datetime.datetime(1970, 1, 1) + modules.datetime.timedelta(microseconds=micros or 0) -%}
  cast({{ "null" if micros is none else "'" ~ moment ~ "'" }} as {{ egocluster.sql_type("timestamp") }})
{%- endmacro %}


{# Any text as a literal. Users' text reaches SQL through this macro and `identifier` alone. #}
{% macro text(value) -%}
  {{ egocluster.as_text("null" if value is none else adapter.dispatch("egocluster_quoted_text", "egocluster")(value | string)) }}
{%- endmacro %}

{% macro default__egocluster_quoted_text(value) -%}
  '{{ value | replace("'", "''") }}'
{%- endmacro %}

{% macro postgres__egocluster_quoted_text(value) -%}
  E'{{ value | replace("\\", "\\\\") | replace("'", "''") }}'
{%- endmacro %}

{# Spark substitutes ${...} before it parses, even inside quotes. #}
{% macro spark__egocluster_quoted_text(value) -%}
  '{{ value | replace("\\", "\\\\") | replace("'", "\\'") | replace("$", "\\u0024") }}'
{%- endmacro %}


{% macro identifier(name) -%}
  {{ adapter.dispatch("egocluster_identifier", "egocluster")(name) }}
{%- endmacro %}

{% macro default__egocluster_identifier(name) -%}
  "{{ name | replace('"', '""') }}"
{%- endmacro %}

{% macro spark__egocluster_identifier(name) -%}
  {%- set quoted = "`" ~ name | replace("`", "``") ~ "`" -%}
  {{ "identifier(" ~ egocluster.spark__egocluster_quoted_text(quoted) ~ ")" if "${" in name else quoted }}
{%- endmacro %}


{# A query with the given {column: type} and no rows. #}
{% macro no_rows(columns) -%}
  select
    {%- for name, type in columns.items() %}
    cast(null as {{ egocluster.sql_type(type) }}) as {{ name }}{{ "," if not loop.last }}
    {%- endfor %}
  where false
{%- endmacro %}
