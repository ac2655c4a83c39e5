{# Two overrides that many projects have. #}

{% macro ref() %}
  {{ return(builtins.ref(*varargs, **kwargs).include(database=false)) }}
{% endmacro %}


{% macro generate_schema_name(custom_schema_name, node) -%}
  {{ custom_schema_name or "shop_data" }}
{%- endmacro %}
