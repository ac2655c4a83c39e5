{# What the setting `metrics` may hold. python/egocluster/settings/metrics.py has the same rules. #}

{# A sentence for each thing that is wrong with the metrics. #}
{% macro metric_problems(metrics) %}
  {% set names, problems = metrics | select("mapping") | map(attribute="name", default=none) | list, [] %}
  {% for metric in metrics %}
    {% if metric is not mapping or "name" not in metric %}
      {% do problems.append("metric " ~ loop.index ~ " must be {name, column}, {name, numerator, denominator} or {name, aggregate}.") %}
    {% else %}
      {% for problem in egocluster.problems_of_metric(metric, names) %}
        {% do problems.append("the metric '" ~ metric.name ~ "' " ~ problem) %}
      {% endfor %}
    {% endif %}
  {% endfor %}
  {{ return(problems) }}
{% endmacro %}


{% macro problems_of_metric(metric, names) %}
  {% set keys, problems = egocluster.metric_keys(), [] %}
  {% for key, value in metric.items() %}
    {% if key not in keys %}
      {% do problems.append("has the unknown key '" ~ key ~ "'. The nearest known one is " ~ egocluster.nearest(key, keys)
        ~ ", of " ~ keys | join(", ") ~ ".") %}
    {% elif not egocluster.is_allowed_in_metric(key, value) %}
      {% do problems.append("has " ~ key ~ ": " ~ (value | pprint)[:80] ~ ", which must be " ~ keys[key] ~ ".") %}
    {% endif %}
  {% endfor %}
  {% set parts = ["column", "numerator", "denominator"] | select("in", metric) | list %}
  {% if parts not in [["column"], ["numerator", "denominator"]] and (parts or metric.get("aggregate", "sum") in ["sum", "distinct"]) %}
    {% do problems.append("must be {name, column}, {name, numerator, denominator}, or a count such as {name, aggregate: count}.") %}
  {% endif %}
  {% if names.count(metric.name) > 1 %}{% do problems.append("is there twice. Give each metric a name of its own.") %}{% endif %}
  {% if "downstream" in metric and (metric.downstream not in names or metric.downstream == metric.name) %}
    {% do problems.append("must name another metric as its downstream.") %}
  {% endif %}
  {% if metric.get("from_day") is integer and metric.get("to_day") is integer and metric.from_day > metric.to_day %}
    {% do problems.append("has a from_day after its to_day.") %}
  {% endif %}
  {{ return(problems) }}
{% endmacro %}


{% macro is_allowed_in_metric(key, value) %}
  {% set is_number = value is number and value is not boolean %}
  {% if key in ["cap_quantile", "tolerance"] %}
    {{ return(is_number and 0 < value <= 1) }}
  {% elif key == "expected_lift" %}
    {{ return(is_number and -1 <= value <= 100 and value != 0) }}
  {% elif key in ["from_day", "to_day"] %}
    {{ return(value is integer and 1 <= value <= 3650) }}
  {% elif key == "events" %}
    {{ return(egocluster.is_allowed({"kind": "input"}, value)) }}
  {% elif key == "where" %}
    {% for condition in (value.values() if value is mapping else []) if not egocluster.is_condition(condition) %}{{ return(false) }}{% endfor %}
    {{ return(value is mapping and value | length <= 20 and egocluster.are_names(value)) }}
  {% endif %}
  {{ return(value in egocluster.metric_choices()[key] if key in egocluster.metric_choices() else egocluster.are_names([value])) }}
{% endmacro %}


{% macro is_condition(condition) %}
  {% if condition is not mapping %}{{ return(egocluster.are_filter_values(egocluster.as_list(condition))) }}{% endif %}
  {% for test, value in condition.items() if not (egocluster.are_filter_values(egocluster.as_list(value)) if test == "not"
    else test in ["min", "max"] and value is not none and egocluster.are_filter_values([value])) %}
    {{ return(false) }}
  {% endfor %}
  {{ return(condition | length > 0) }}
{% endmacro %}


{% macro are_filter_values(values) %}
  {% for value in values if not (value is none or value is number and value - value == 0
    or value is string and value | length <= 1000 and "\x00" not in value) %}
    {{ return(false) }}
  {% endfor %}
  {{ return(0 < values | length <= 1000) }}
{% endmacro %}


{% macro as_list(value) %}
  {{ return(value if value is sequence and value is not string and value is not mapping else [value]) }}
{% endmacro %}


{# YAML reads 2026-04-01 as a date, which JSON cannot hold. This writes each date in a nested value as text. #}
{% macro dates_as_text(value) %}
  {% if value is mapping %}
    {% set entries = {} %}
    {% for key, item in value.items() %}{% do entries.update({key: egocluster.dates_as_text(item)}) %}{% endfor %}
    {{ return(entries) }}
  {% elif value is sequence and value is not string %}
    {% set items = [] %}
    {% for item in value %}{% do items.append(egocluster.dates_as_text(item)) %}{% endfor %}
    {{ return(items) }}
  {% endif %}
  {{ return(value | string if value.isoformat is defined else value) }}
{% endmacro %}
