{# Named like the package's macros. Its results would be wrong if it used any of them. #}

{% macro text(value) %}{{ value | upper }}{% endmacro %}

{% macro has(name) %}{{ return(true) }}{% endmacro %}

{% macro ratio(numerator, denominator) %}0.5{% endmacro %}

{% macro default__hash_key(expression) %}length({{ expression }}){% endmacro %}

{% macro duckdb__trimmed(expression, spaces) %}left({{ expression }}, 2){% endmacro %}
