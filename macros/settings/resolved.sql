{# Settings as they hold when models run: the vars, completed from the ledger once launched. #}

{% macro setting(name) %}
  {{ return(egocluster.run_state().settings[name] if execute else egocluster.requested(name)) }}
{% endmacro %}


{# The ledger's record of this experiment as the run found it, or none for a draft. #}
{% macro frozen() %}
  {{ return(egocluster.run_state().frozen if execute else none) }}
{% endmacro %}


{# Worked out once and kept on `graph`, the only object that all of a run's models share. #}
{% macro run_state() %}
  {% set key = "egocluster_" ~ invocation_id %}
  {% if model.resource_type == "unit_test" %}
    {{ return({"frozen": none, "settings": egocluster.resolve_settings(none)}) }}
  {% elif key not in graph %}
    {% set frozen = egocluster.read_launch() %}
    {% set settings = egocluster.resolve_settings(frozen) %}
    {% do egocluster.refuse_if(egocluster.settings_conflict(settings)) %}
    {% do graph.update({key: {"frozen": frozen, "settings": settings}}) %}
  {% endif %}
  {{ return(graph[key]) }}
{% endmacro %}


{% macro resolve_settings(frozen) %}
  {% set settings = {} %}
  {% for name, declared in egocluster.declarations().items() if declared.group != "command" %}
    {% set value = egocluster.requested(name) %}
    {% if frozen and name in frozen.settings %}
      {% set given = egocluster.given(name) %}
      {% if declared.group == "design" and given is not none
        and egocluster.canonical(name, given) != egocluster.canonical(name, frozen.settings[name]) %}
        {% do egocluster.refuse("the experiment '" ~ frozen.settings.experiment_id ~ "' was launched with " ~ name ~ " = "
          ~ tojson(frozen.settings[name]) ~ ", and it cannot change to " ~ tojson(given)
          ~ ". Leave the setting out, or start a new experiment with another experiment_id.") %}
      {% endif %}
      {# The baseline and the days held out for it are frozen with the graph. #}
      {% if declared.group == "design" or name in ["baseline", "horizon_days"] %}
        {% set value = frozen.settings[name] %}
      {% elif name in ["starts_at", "ends_at"] and given is none %}
        {% set value = frozen[name] %}
      {% endif %}
    {% endif %}
    {% do settings.update({name: value}) %}
  {% endfor %}
  {% do settings.update({"starts_at": settings.starts_at or settings.as_of}) %}
  {{ return(settings) }}
{% endmacro %}


{# One form for the spellings of a value that mean the same. #}
{% macro canonical(name, value) %}
  {% set kind = egocluster.declarations()[name].kind %}
  {% if value is none %}{{ return(none) }}
  {% elif kind == "time" %}{{ return(egocluster.micros_at(value)) }}
  {% elif kind == "column" %}{{ return(value | trim | lower) }}
  {% elif kind == "columns" %}{{ return(value | map("lower") | list) }}
  {% elif kind == "number" %}{{ return(value | float) }}
  {% endif %}
  {{ return(value) }}
{% endmacro %}


{% macro design_settings(settings) %}
  {% set chosen = {} %}
  {% for name, declared in egocluster.declarations().items() if declared.group == "design" %}
    {% do chosen.update({name: egocluster.canonical(name, settings.get(name))}) %}
  {% endfor %}
  {{ return(chosen) }}
{% endmacro %}


{% macro settings_json() %}
  {{- egocluster.text(tojson(egocluster.run_state().settings, sort_keys=true) if execute else "") -}}
{% endmacro %}


{# A time setting in microseconds since 1970, or none. #}
{% macro time_setting(name) %}
  {{ return(egocluster.micros_at(egocluster.setting(name))) }}
{% endmacro %}


{% macro days(count) %}
  {{ return(count * 86400000000) }}
{% endmacro %}
