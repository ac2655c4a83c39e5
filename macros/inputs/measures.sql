{#
  A metric from events is one measure, or the ratio of two. A measure is known by its definition: its `aggregate`, its
  `column`, and any `events`, `where`, `from_day` and `to_day` of its own. So metrics that measure the same thing share the work, and the frozen
  baseline finds its metric whatever that is called.
#}

{% macro is_from_events(metric, settings) %}
  {{ return(egocluster.from_events_keys() | select("in", metric) | list | length > 0 or metric.get("side") == "alter"
    or settings.events is not none and settings.outcomes is none) }}
{% endmacro %}


{% macro has_event_metrics(settings) %}
  {% for metric in settings.metrics or [{}] if egocluster.is_from_events(metric, settings) %}{{ return(true) }}{% endfor %}
  {{ return(false) }}
{% endmacro %}


{#
  The definitions of a metric's measures. A ratio's part may name another of the `metrics`, or else it is a column. The
  ratio's own filter and days hold for both parts, besides theirs.
#}
{% macro measures_of(metric, metrics) %}
  {% set definitions = [] %}
  {% for part in ([metric.numerator, metric.denominator] if "numerator" in metric else [metric.get("column")]) %}
    {% set named = metrics | rejectattr("numerator", "defined") | selectattr("name", "eq", part) | list if "numerator" in metric else [] %}
    {% set source = named[0] if named else dict(metric, column=part) %}
    {% set definition = {"aggregate": source.get("aggregate", "sum"), "column": none} %}
    {% if source.get("column") is not none %}{% do definition.update({"column": source.column | string | trim | lower}) %}{% endif %}
    {% if "events" in source %}{% do definition.update({"events": source.events}) %}{% endif %}
    {% set conditions, first = egocluster.conditions_of([source, metric]), [source.get("from_day", 1), metric.get("from_day", 1)] | max %}
    {% set ends = [source.get("to_day"), metric.get("to_day")] | select | list %}
    {% do definition.update({"where": conditions} if conditions else {}) %}
    {% do definition.update({"from_day": first} if first > 1 else {}) %}
    {% do definition.update({"to_day": ends | min} if ends else {}) %}
    {% do definitions.append(definition) %}
  {% endfor %}
  {{ return(definitions) }}
{% endmacro %}


{# A definition as the text that tables hold. #}
{% macro measure_key(definition) %}
  {{ return(tojson(definition, sort_keys=true)) }}
{% endmacro %}


{# The setting `metrics` for the Python models. Each metric from events also has the keys of its `measures`. #}
{% macro metrics_with_measures(settings) %}
  {% set metrics = [] %}
  {% for metric in settings.metrics or [] %}
    {% set keys = [] %}
    {% for definition in egocluster.measures_of(metric, settings.metrics) if egocluster.is_from_events(metric, settings) %}
      {% do keys.append(egocluster.measure_key(definition)) %}
    {% endfor %}
    {% do metrics.append(dict(metric, measures=keys)) %}
  {% endfor %}
  {{ return(metrics) }}
{% endmacro %}


{#
  An experiment's measures from events, each as {definition, input, metrics, sides}. With no `metrics` they are guessed: the sum
  of each column that may be a metric or, with none of those, the number of rows.
#}
{% macro event_measures(experiment, needed=true) %}
  {% set settings, metrics, measures = experiment.settings, experiment.settings.metrics or [], {} %}
  {% if not metrics and egocluster.has_event_metrics(settings) %}
    {% set input = egocluster.open_input(experiment, "events", needed) %}
    {% set ids = [settings.ego_column, settings.alter_column] | map("lower") | list %}
    {% for column in (input.columns if input else []) if egocluster.may_be_metric(column) and column.name | lower not in ids %}
      {% do metrics.append({"name": column.name | trim, "column": column.name}) %}
    {% else %}
      {% do metrics.append({"name": "events", "aggregate": "count"}) %}
    {% endfor %}
  {% endif %}

  {% for metric in metrics if egocluster.is_from_events(metric, settings) %}
    {% for definition in egocluster.measures_of(metric, metrics) %}
      {% if needed and execute and "events" not in definition and settings.events is none %}
        {% do egocluster.refuse_input("the metric '" ~ metric.name ~ "' is cut from events, and no events input is set.", experiment) %}
      {% elif needed and execute and egocluster.start_us(settings) is none %}
        {% do egocluster.refuse_input("events are cut by the experiment's dates. Set " ~ ("starts_at." if settings.alter_assignments else "as_of."), experiment) %}
      {% endif %}
      {% set measure = measures.setdefault(egocluster.measure_key(definition), {
        "definition": definition, "metrics": [], "sides": [],
        "input": egocluster.open_input(experiment, "events", needed, definition.get("events")),
      }) %}
      {% do measure.metrics.append(metric.name | string) %}
      {% do measure.sides.append(metric.get("side", "ego")) %}
    {% endfor %}
  {% endfor %}
  {{ return([] if egocluster.problem(experiment) else measures.values() | selectattr("input") | list) }}
{% endmacro %}
