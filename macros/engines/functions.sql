{# Functions that each engine spells its own way. #}

{#
  The first 64 bits of a text's md5, less 2^63: a bigint that sorts as the hash does,
  and is negative when the hash, read as a fraction, is under a half.
#}
{% macro hash_key(expression) -%}
  {{ adapter.dispatch("hash_key", "egocluster")(expression) }}
{%- endmacro %}

{% macro default__hash_key(expression) -%}
  cast(cast(cast('0x' || substr(md5({{ expression }}), 1, 16) as ubigint) as hugeint) - 9223372036854775808 as bigint)
{%- endmacro %}

{% macro postgres__hash_key(expression) -%}
  cast(cast('x' || substr(md5({{ expression }}), 1, 16) as bit(64)) # x'8000000000000000' as bigint)
{%- endmacro %}

{% macro spark__hash_key(expression) -%}
  cast(cast(conv(substr(md5({{ expression }}), 1, 16), 16, 10) as decimal(20, 0)) - 9223372036854775808 as bigint)
{%- endmacro %}


{# Text in the order of its code points, whatever the database's collation. #}
{% macro by_code_point(expression) -%}
  {{ adapter.dispatch("by_code_point", "egocluster")(expression) }}
{%- endmacro %}

{% macro default__by_code_point(expression) -%}
  {{ expression }}
{%- endmacro %}

{% macro postgres__by_code_point(expression) -%}
  {{ expression }} collate "C"
{%- endmacro %}


{# Division of whole numbers, rounded towards zero. #}
{% macro quotient(dividend, divisor) -%}
  {{ adapter.dispatch("quotient", "egocluster")(dividend, divisor) }}
{%- endmacro %}

{% macro default__quotient(dividend, divisor) -%}
  (({{ dividend }}) // ({{ divisor }}))
{%- endmacro %}

{% macro postgres__quotient(dividend, divisor) -%}
  (({{ dividend }}) / ({{ divisor }}))
{%- endmacro %}

{% macro spark__quotient(dividend, divisor) -%}
  (({{ dividend }}) div ({{ divisor }}))
{%- endmacro %}


{# An aggregate: `value` on the row with the highest whole `score`, and among equals the lowest `tie`. #}
{% macro top_by(value, score, tie, where="true") -%}
  {{ adapter.dispatch("top_by", "egocluster")(value, score, tie, where) }}
{%- endmacro %}

{% macro default__top_by(value, score, tie, where) -%}
  arg_max({{ value }}, cast({{ score }} as hugeint) * 4294967296 - {{ tie }}) filter (where {{ where }})
{%- endmacro %}

{% macro postgres__top_by(value, score, tie, where) -%}
  (array_agg({{ value }} order by {{ score }} desc, {{ tie }}) filter (where {{ where }}))[1]
{%- endmacro %}

{% macro spark__top_by(value, score, tie, where) -%}
  max_by({{ value }}, struct({{ score }}, -{{ tie }})) filter (where {{ where }})
{%- endmacro %}


{# Why this engine cannot do what the vars ask for, or none. #}
{% macro unsupported_request() %}
  {% if egocluster.is_demo() and target.type != "duckdb" %}
    {{ return("the demo marketplace runs on DuckDB only. Set egocluster_interactions and egocluster_experiment_id to use your own data.") }}
  {% endif %}
  {{ return(adapter.dispatch("unsupported_request", "egocluster")()) }}
{% endmacro %}

{% macro default__unsupported_request() %}
  {{ return("the " ~ target.type ~ " adapter is not supported. docs/warehouses.md lists the ones that are.") }}
{% endmacro %}

{% macro duckdb__unsupported_request() %}
  {{ return(none) }}
{% endmacro %}

{% macro spark__unsupported_request() %}
  {{ return(none) }}
{% endmacro %}

{% macro postgres__unsupported_request() %}
  {% for name, fix in {
    "grouping": "set egocluster_grouping to none",
    "outcomes": "unset egocluster_outcomes",
    "compare": "set egocluster_compare to false",
    "backtest": "set egocluster_backtest to false (a baseline turns it on)",
  }.items() if egocluster.has(name) %}
    {{ return("the setting " ~ name ~ " needs Python models, which Postgres cannot run. Use DuckDB or Spark for that, or " ~ fix ~ ".") }}
  {% endfor %}
  {{ return(none) }}
{% endmacro %}
