{#
  Under --empty, dbt wraps each ref in a subquery that Postgres gives an alias of its own, so that
  `from {{ ref(...) }} as name` fails. Here only the inputs are emptied (see open_input), and the
  other models follow from them. This applies to the package's own models alone.
#}
{% macro ref() %}
  {% set relation = builtins.ref(*varargs, **kwargs) %}
  {{ return(relation.replace(limit=none) if flags.EMPTY else relation) }}
{% endmacro %}
