{# The exact arithmetic that makes a design the same on every engine. Weights are whole millionths. #}

{# The seeded hash of an id. Keys are in the order of the draws u(purpose, id). #}
{% macro seeded_key(purpose, id, experiment_id=none) -%}
  {%- set seed = experiment_id or egocluster.setting("experiment_id") -%}
  {{ egocluster.hash_key(egocluster.text(seed ~ ":" ~ purpose ~ ":") ~ " || " ~ id) }}
{%- endmacro %}


{# The first 13 hex digits of a hash key: u, times 16^13. #}
{% macro draw_of(key) -%}
  cast({{ egocluster.quotient(egocluster.as_wide(key) ~ " + " ~ egocluster.as_wide("'9223372036854775808'"), 4096) }} as bigint)
{%- endmacro %}


{% macro exact_sum(expression) -%}
  cast(coalesce(sum({{ expression }}), 0) as bigint)
{%- endmacro %}


{% macro ratio(numerator, denominator) -%}
  ({{ egocluster.as_double(numerator) }} / {{ egocluster.as_double("nullif(" ~ denominator ~ ", 0)") }})
{%- endmacro %}


{% macro as_weight(micros) -%}
  ({{ egocluster.as_double(micros) }} / 1000000)
{%- endmacro %}


{# Sums of doubles differ in their last bits from run to run. This hides that. #}
{% macro rounded(expression) -%}
  ({{ egocluster.floor_double("(" ~ expression ~ ") * 1000000000 + " ~ egocluster.double(0.5)) }} / {{ egocluster.double(1e9) }})
{%- endmacro %}


{# The statuses of the eligible egos that have an edge. #}
{% macro population_statuses() -%}
  ('in_experiment', 'pruned', 'too_large')
{%- endmacro %}


{# The key of the alter in a row that has `experiment_id` and `alter_id`. It is `seeded_key`, for rows of several experiments. #}
{% macro alter_key(row) -%}
  {{ egocluster.hash_key(row ~ ".experiment_id || ':alter:' || " ~ row ~ ".alter_id") }}
{%- endmacro %}
