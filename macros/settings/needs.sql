{#
  What an experiment's settings ask for. It decides which experiments a model works on, and whether the Python models and
  the optional inputs of the design are built at all. python/egocluster/runner/package.py has the same rules for those.
#}

{# The config of a model that is built only if some experiment asks for one of the needs. #}
{% macro built_for() -%}
  {%- if not execute -%}
    {%- do config(enabled=egocluster.experiments_in_play(*varargs) | length > 0, meta={"built_for": varargs | list}) -%}
  {%- endif -%}
{%- endmacro %}


{# Whether an experiment asks for one of the needs, if any is named. A need that takes Python does not count in a run that lacks it. #}
{% macro asks_for(experiment) %}
  {% set in_python = ["grouping", "backtest", "compare", "analysis", "given_outcomes", "cut_outcomes"] %}
  {% for need in varargs if not (need in in_python and egocluster.lacks_python()) and egocluster.wishes_for(experiment, need) %}
    {{ return(true) }}
  {% endfor %}
  {{ return(not varargs) }}
{% endmacro %}


{# Whether the settings ask for one need, whether or not this run can meet it. Most needs are the names of settings. #}
{% macro wishes_for(experiment, need) %}
  {% set settings = experiment.settings %}
  {% if experiment.status == "closed" and need in ["monitoring", "backtest", "compare"] %}
    {{ return(false) }}
  {% elif need == "monitoring" %}
    {{ return(settings.monitor and settings.interactions is not none) }}
  {% elif need == "analysis" %}
    {{ return(egocluster.wishes_for(experiment, "given_outcomes") or egocluster.wishes_for(experiment, "cut_outcomes")) }}
  {% elif need == "given_outcomes" %}
    {{ return(settings.analyze and settings.outcomes is not none) }}
  {% elif need == "cut_outcomes" %}
    {{ return(settings.analyze and egocluster.has_event_metrics(settings) and egocluster.may_have_been_served(experiment)) }}
  {% elif need == "any_baseline" %}
    {{ return(settings.baseline is not none or egocluster.has_event_metrics(settings)) }}
  {% endif %}
  {{ return(settings[need] not in [none, false, "none", []]) }}
{% endmacro %}


{# The events after a draft's as_of hold no effect, unless this run launches it or its dates say that it is over. #}
{% macro may_have_been_served(experiment) %}
  {% set end = egocluster.end_us(experiment.settings) %}
  {{ return(not execute or experiment.status != "draft" or experiment.is_main and egocluster.is_launching()
    or end is not none and end <= egocluster.now_us()) }}
{% endmacro %}
