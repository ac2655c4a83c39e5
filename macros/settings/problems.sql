{# The first thing that is wrong with the settings a user gave, as a sentence, or none. #}
{% macro settings_problem(given) %}
  {% set declared = egocluster.declarations() %}
  {% for name, value in given.items() %}
    {% if name not in declared %}
      {% set near = [] %}
      {% for known in declared if known[:4] == (name | string | lower)[:4] or known[-5:] == (name | string)[-5:] %}
        {% do near.append(known) %}
      {% endfor %}
      {{ return("unknown setting '" ~ name ~ "'. "
        ~ ("Did you mean " ~ near | join(" or ") ~ "?" if near else "docs/settings.md lists them all.")) }}
    {% endif %}
    {% set wanted = egocluster.unmet_expectation(declared[name], value) if value is not none %}
    {% if wanted %}
      {{ return("the setting " ~ name ~ " must be " ~ wanted ~ ", not " ~ (value | pprint | truncate(120)) ~ ".") }}
    {% endif %}
  {% endfor %}
  {{ return(none) }}
{% endmacro %}


{# The first conflict among complete, valid settings, as a sentence, or none. #}
{% macro settings_conflict(settings) %}
  {% set start = settings.starts_at or settings.as_of %}
  {% if settings.selected_iteration is not none and settings.selected_iteration > settings.iterations %}
    {{ return("selected_iteration is " ~ settings.selected_iteration ~ " but iterations is only "
      ~ settings.iterations ~ ". Lower the first or raise the second.") }}
  {% elif settings.ego_column | lower == settings.alter_column | lower %}
    {{ return("ego_column and alter_column both name '" ~ settings.ego_column ~ "'. They must differ.") }}
  {% elif settings.starts_at and settings.as_of
    and egocluster.micros_at(settings.starts_at) < egocluster.micros_at(settings.as_of) %}
    {{ return("starts_at (" ~ settings.starts_at ~ ") is before as_of (" ~ settings.as_of
      ~ "), so the graph would hold the experiment's own activity. Correct one of them.") }}
  {% elif settings.ends_at and start and egocluster.micros_at(settings.ends_at) <= egocluster.micros_at(start) %}
    {{ return("ends_at (" ~ settings.ends_at ~ ") must be after the start (" ~ start ~ ").") }}
  {% endif %}
  {{ return(none) }}
{% endmacro %}


{# What a declaration allows, in words. #}
{% macro expectation(declared) %}
  {% set bounds = [] %}
  {% for key, words in [("min", "at least"), ("above", "above"), ("max", "at most"), ("below", "below")] if key in declared %}
    {% do bounds.append(words ~ " " ~ declared[key]) %}
  {% endfor %}
  {% set bounds = bounds | join(" and ") %}
  {{ return({
    "text": "text of 1 to 200 characters on one line",
    "column": "a column's name",
    "columns": "a list of " ~ bounds ~ " different column names",
    "input": "a model's or seed's name, or [source, table]",
    "time": "a date or time, such as 2026-04-01 or 2026-04-01T09:30:00Z",
    "boolean": "true or false",
    "choice": declared.get("choices", []) | map("pprint") | join(" or "),
    "integer": "a whole number, " ~ bounds,
    "integers": "a list of up to 100 whole numbers, each " ~ bounds,
    "number": "a number, " ~ bounds,
    "metrics": "a list of " ~ bounds ~ " metrics",
  }[declared.kind]) }}
{% endmacro %}


{# What the value should have been, or none if it will do. #}
{% macro unmet_expectation(declared, value) %}
  {% set kind = declared.kind %}
  {% set is_list = value is sequence and value is not string and value is not mapping %}
  {% if kind in ["text", "column"] %}
    {% set fits = egocluster.is_name(value) or value == "\t" and kind == "text" %}
  {% elif kind == "columns" %}
    {% set fits = is_list and value | length <= declared.max and egocluster.are_names(value)
      and value | map("string") | map("trim") | unique | list | length == value | length %}
  {% elif kind == "input" %}
    {% set fits = egocluster.is_name(value) or is_list and value | length == 2 and egocluster.are_names(value) %}
  {% elif kind == "time" %}
    {% set fits = egocluster.micros_at(value) is not none %}
  {% elif kind == "boolean" %}
    {% set fits = value is boolean %}
  {% elif kind == "choice" %}
    {% set fits = value in declared.choices %}
  {% elif kind == "integers" %}
    {% set fits = is_list and value | length <= 100 and not value | reject("integer") | list
      and not value | select("lt", declared.min) | list and not value | select("gt", declared.max) | list %}
  {% elif kind == "metrics" %}
    {% set fits = is_list and 0 < value | length <= declared.max %}
    {% if fits %}{{ return(egocluster.unmet_by_metrics(value)) }}{% endif %}
  {% else %}
    {% set fits = (value is integer or kind == "number" and value is float)
      and value >= declared.get("min", value) and value <= declared.get("max", value)
      and value > declared.get("above", -1) and value < declared.get("below", 1e300) %}
  {% endif %}
  {{ return(none if fits else egocluster.expectation(declared)) }}
{% endmacro %}


{% macro unmet_by_metrics(metrics) %}
  {% for metric in metrics %}
    {% set keys = metric | reject("in", ["cap_quantile", "downstream"]) | map("string") | sort if metric is mapping %}
    {% if keys not in [["column", "name"], ["denominator", "name", "numerator"]]
      or not egocluster.are_names(metric | items | rejectattr(0, "eq", "cap_quantile") | map("last") | list) %}
      {{ return("a list of {name, column} or {name, numerator, denominator}, each with cap_quantile and downstream at most") }}
    {% endif %}
  {% endfor %}
  {% set names = metrics | map(attribute="name") | list %}
  {% for metric in metrics %}
    {% set cap = metric.get("cap_quantile", 1) %}
    {% if names.count(metric.name) > 1 %}
      {{ return("a list that names '" ~ metric.name ~ "' once") }}
    {% elif cap is not number or cap is boolean or not 0 < cap <= 1 %}
      {{ return("a list in which cap_quantile is above 0 and at most 1") }}
    {% elif "downstream" in metric and (metric.downstream not in names or metric.downstream == metric.name) %}
      {{ return("a list in which downstream names another metric") }}
    {% endif %}
  {% endfor %}
  {{ return(none) }}
{% endmacro %}


{% macro is_name(value) %}
  {{ return(value is integer or value is string and value | trim | length > 0 and value | length <= 200
    and not modules.re.search("[\\x00-\\x1f\\x7f]", value)) }}
{% endmacro %}


{% macro are_names(values) %}
  {% for value in values if not egocluster.is_name(value) %}{{ return(false) }}{% endfor %}
  {{ return(true) }}
{% endmacro %}


{# Microseconds since 1970 in UTC, or none if the value is no ISO date or time. #}
{% macro micros_at(value) %}
  {% set parts = modules.re.fullmatch(
    "([12][0-9]{3})-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])"
    ~ "(?:[T ]([01][0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:[.]([0-9]{1,6}))?)?"
    ~ " ?(?:Z|UTC|([+-])([01][0-9])(?::?([0-5][0-9]))?)?)?", value | string) %}
  {% if not parts %}{{ return(none) }}{% endif %}
  {% set year, month, day, hour, minute, second, fraction, sign, hours_ahead, minutes_ahead = parts.groups("0") %}
  {% set date = modules.datetime.date(year | int, month | int, 1) + modules.datetime.timedelta(day | int - 1) %}
  {% if date.month != month | int %}{{ return(none) }}{% endif %}
  {% set ahead = (hours_ahead | int * 60 + minutes_ahead | int) * (-1 if sign == "-" else 1) %}
  {% set minutes = (date - modules.datetime.date(1970, 1, 1)).days * 1440 + hour | int * 60 + minute | int - ahead %}
  {{ return((minutes * 60 + second | int) * 1000000 + fraction.ljust(6, "0") | int) }}
{% endmacro %}
