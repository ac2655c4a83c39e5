{# Whether the models that read interactions from after the design are built. #}
{% macro is_monitored() %}
  {{ return(egocluster.has("monitor") and egocluster.has("interactions")) }}
{% endmacro %}


{#
  A row for each graph that monitoring measures, with the times that the data must reach.
  Data reach a time when they have a row within a day of it, so dates without a clock count in full.
#}
{% macro monitored_windows() %}
  {% set start = egocluster.time_setting("starts_at") %}
  {% set stop = egocluster.time_setting("ends_at") %}
  {{ egocluster.no_rows({
    "day": "integer", "graph": "string", "from_micros": "bigint", "to_micros": "bigint", "day_micros": "bigint"
  }) }}
  {% for day in ([0] + egocluster.setting("monitor_days")) | unique if start is not none %}
    {% set moment = start + egocluster.days(day) %}
    union all
    select {{ day }}, 'rolling', {{ moment - egocluster.days(egocluster.setting("lookback_days")) }}, {{ moment }}, {{ moment }}
    {% if day > 0 %}
    union all
    select {{ day }}, 'since_start', {{ start }}, {{ [moment, stop or moment] | min }}, {{ moment }}
    {% endif %}
  {% endfor %}
{% endmacro %}
