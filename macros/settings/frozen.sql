{# The settings that a launch freezes. #}

{#
  A launched experiment's design settings, and the held-out days that were frozen with its graph. Giving it another value is
  an error. A default of the registry is no such thing, as it is meant for the next draft.
#}
{% macro frozen_settings(experiment) %}
  {% set launched, given = experiment.launch.settings, experiment.given %}
  {% set settings = {"horizon_days": launched.horizon_days, "alter_assignments": launched.get("alter_assignments")} %}
  {% set idle = egocluster.settings_without_clusters() if launched.get("randomise") == "alters" else [] %}
  {% set own = egocluster.registry().get(experiment.id, given) %}
  {% if own.get("alter_assignments") and not settings.alter_assignments %}
    {% do egocluster.refuse_input("the experiment '" ~ experiment.id ~ "' was launched with a draw of its own. "
      ~ "To adopt the test in alter_assignments, give it another experiment_id.", experiment) %}
  {% endif %}
  {% if not launched.get("alters") %}
    {% do settings.update({"alters": none}) %}
    {% if own.get("alters") %}
      {% do egocluster.refuse_input("the experiment '" ~ experiment.id ~ "' was launched with every alter eligible. "
        ~ "Leave the alters input out, or start a new experiment with another experiment_id.", experiment) %}
    {% endif %}
  {% endif %}
  {% for name, declared in egocluster.declarations().items() if declared.group == "design" %}
    {% set value = launched.get(name, declared.get("released", declared.default)) %}
    {% if own.get(name) is not none and name not in idle
      and egocluster.canonical(declared.kind, own[name]) != egocluster.canonical(declared.kind, value) %}
      {% do egocluster.refuse_input("the experiment '" ~ experiment.id ~ "' was launched with " ~ name ~ " = "
        ~ tojson(value) ~ ", and it cannot change to " ~ tojson(own[name])
        ~ ". Leave the setting out, or start a new experiment with another experiment_id.", experiment) %}
    {% endif %}
    {% do settings.update({name: value}) %}
  {% endfor %}
  {{ return(settings) }}
{% endmacro %}


{# One form for the spellings of a value that mean the same. #}
{% macro canonical(kind, value) %}
  {% if value is none %}{{ return(none) }}
  {% elif kind == "time" %}{{ return(egocluster.time_us(value)) }}
  {% elif kind == "column" %}{{ return(value | trim | lower) }}
  {% elif kind == "columns" %}{{ return(value | map("lower") | list) }}
  {% elif kind == "number" %}{{ return(value | float) }}
  {% endif %}
  {{ return(value) }}
{% endmacro %}


{# The design settings among `settings`. One that they are too old to have takes its released value. #}
{% macro design_settings(settings) %}
  {% set chosen = {} %}
  {% for name, declared in egocluster.declarations().items() if declared.group == "design" %}
    {% set value = settings.get(name, declared.get("released", declared.default)) %}
    {% do chosen.update({name: egocluster.canonical(declared.kind, value)}) %}
  {% endfor %}
  {{ return(chosen) }}
{% endmacro %}


{% macro settings_json(settings) %}
  {{- egocluster.text(tojson(settings, sort_keys=true) if execute else "") -}}
{% endmacro %}
