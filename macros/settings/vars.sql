{#
  From dbt's vars to each experiment's settings. A flat var is one named egocluster_<setting>. The registry is the var
  egocluster_experiments, which holds each experiment's own settings over the flat vars as defaults.
#}

{# A setting of the main experiment, from the vars alone. The design reads its settings through this. #}
{% macro setting(name) %}
  {{ return(egocluster.main_experiment().draft_settings[name]) }}
{% endmacro %}


{# For a model's `enabled`: whether there is an experiment. #}
{% macro is_enabled() %}
  {{ return(egocluster.experiment_ids()[0] is not none) }}
{% endmacro %}


{# The main experiment's id as an SQL literal. #}
{% macro experiment_id() %}
  {{- egocluster.text(egocluster.setting("experiment_id") or "") -}}
{% endmacro %}


{# The flat vars, checked: those in `all`, and apart those of the `command` line and those of the `project`. #}
{% macro flat_vars() %}
  {% set memory = egocluster.run_memory() %}
  {% if "flat_vars" not in memory %}
    {% set found, of_command = {"all": {}, "command": {}, "project": {}}, adapter.config.cli_vars %}
    {% set of_project = adapter.config.vars.to_dict() %}
    {% set of_project = dict(of_project, **(of_project.get("egocluster") or {})) %}
    {% for name in egocluster.declarations() if name != "experiments" and var.has_var("egocluster_" ~ name) %}
      {% set key = "egocluster_" ~ name %}
      {# var() would render braces in text that came through --vars. #}
      {% set is_literal = of_command.get(key) is string and "{" in of_command[key] %}
      {% do found.all.update({name: egocluster.checked(name, of_command[key] if is_literal else var(key))}) %}
      {% do found["command" if key in of_command else "project"].update({name: found.all[name]}) %}
      {% if key in of_command and key in of_project %}
        {% set hidden = of_project[key] %}
        {% do found.project.update({name: egocluster.checked(name, render(hidden) if hidden is string else hidden)}) %}
      {% endif %}
    {% endfor %}
    {% do memory.setdefault("flat_vars", found) %}
  {% endif %}
  {{ return(memory.flat_vars) }}
{% endmacro %}


{# Each listed experiment's own settings, checked, by its id. #}
{% macro registry() %}
  {% set memory = egocluster.run_memory() %}
  {% if "registry" not in memory %}
    {% set listed, entries = var("egocluster_experiments", none) or {}, {} %}
    {% if listed is not mapping or listed.values() | select | reject("mapping") | list
      or listed | length > 200 or not egocluster.are_names(listed) %}
      {% do egocluster.refuse("the setting experiments must be " ~ egocluster.declarations().experiments.takes ~ ".") %}
    {% endif %}
    {% for id, entry in listed.items() %}
      {% set own, whose = entries.setdefault(id | string, {}), " of the experiment '" ~ id ~ "'" %}
      {% for key, value in (entry or {}).items() %}
        {% set name = (key | string).removeprefix("egocluster_") %}
        {% do egocluster.refuse_if(name in ["experiment_id", "experiments", "demo"] and name ~ " cannot be a setting" ~ whose ~ ".") %}
        {% do own.update({name: egocluster.checked(name, value, whose)}) %}
      {% endfor %}
    {% endfor %}
    {% do memory.setdefault("registry", entries) %}
  {% endif %}
  {{ return(memory.registry) }}
{% endmacro %}


{#
  The main experiment comes first: the one that experiment_id names, or else the one being launched, or else the last. An
  adopted test is launched by the run that closes it.
#}
{% macro experiment_ids() %}
  {% set flat, entries = egocluster.flat_vars().all, egocluster.registry() %}
  {% set launched = flat.get("launch") if flat.get("launch") in entries
    else flat.get("close") if entries.get(flat.get("close"), {}).get("alter_assignments") %}
  {% set main = flat.get("experiment_id") or launched or (entries | list | last if entries else "demo" if egocluster.is_demo() else none) %}
  {{ return([main] + entries | reject("eq", main) | list) }}
{% endmacro %}


{# The experiments that the run is about by name. A name on the command line goes before one in the project. #}
{% macro named_experiments() %}
  {% for place in ["command", "project"] %}
    {% set flat = egocluster.flat_vars()[place] %}
    {% set named = [flat.get("experiment_id"), flat.get("launch"), flat.get("close")] | select | list %}
    {% if named %}{{ return(named) }}{% endif %}
  {% endfor %}
  {{ return([]) }}
{% endmacro %}


{#
  The flat vars that hold for this run only. Those of the command line do, unless the registry came that way too: then they
  are its defaults. Even then a traffic is a command, since no experiment takes its traffic from a default.
#}
{% macro one_off_vars() %}
  {% set command = egocluster.flat_vars().command %}
  {% if egocluster.registry() and "egocluster_experiments" in adapter.config.cli_vars %}
    {{ return({"traffic": command.traffic} if "traffic" in command else {}) }}
  {% endif %}
  {{ return(command) }}
{% endmacro %}


{# The flat vars that stay from run to run. #}
{% macro standing_vars() %}
  {% set flat, one_off = egocluster.flat_vars(), egocluster.one_off_vars() %}
  {% set standing = dict(flat.project) %}
  {% for name, value in flat.command.items() if name not in one_off %}{% do standing.update({name: value}) %}{% endfor %}
  {{ return(standing) }}
{% endmacro %}


{#
  What the vars give one experiment. One-off vars are for the experiments that the run names, and go before their entries
  in the registry. If it names none, they are defaults for all.
#}
{% macro given_settings(id) %}
  {% set standing, one_off = egocluster.standing_vars(), egocluster.one_off_vars() %}
  {% set entry, named = egocluster.registry().get(id, {}), egocluster.named_experiments() %}
  {% set given = {} %}
  {% for layer in ([standing, entry, one_off] if id in named or not egocluster.registry()
    else [standing, entry] if named else [standing, one_off, entry]) %}
    {% do given.update(layer) %}
  {% endfor %}
  {{ return(given) }}
{% endmacro %}


{# Every setting: what is given, and for the rest the default. Some defaults depend on other settings. #}
{% macro with_defaults(given, id) %}
  {% set settings = {} %}
  {% for name, declared in egocluster.declarations().items() if declared.group != "command" and name != "experiments" %}
    {% do settings.update({name: declared.default}) %}
  {% endfor %}
  {% do settings.update(egocluster.demo_settings() if egocluster.is_demo() else {}) %}
  {% if given.get("alter_assignments") %}{% do settings.update({"randomise": "alters", "as_of": given.get("starts_at")}) %}{% endif %}
  {% for name, value in given.items() if value is not none and name in settings %}{% do settings.update({name: value}) %}{% endfor %}
  {% if settings.randomise == "alters" %}{% do settings.update(egocluster.settings_without_clusters()) %}{% endif %}
  {% if settings.backtest is none %}
    {% do settings.update({"backtest": settings.baseline is not none or settings.events is not none
      or egocluster.is_root() and target.type == "duckdb"}) %}
  {% endif %}
  {{ return(dict(settings, experiment_id=id)) }}
{% endmacro %}


{# What a coin for each alter leaves of the settings for clustering. #}
{% macro settings_without_clusters() %}
  {{ return({"iterations": 0, "grouping": "none", "pruning": "realised", "selected_iteration": none, "target_loss_rate": none}) }}
{% endmacro %}


{% macro is_root() %}
  {{ return(project_name == "egocluster") }}
{% endmacro %}


{% macro is_demo() %}
  {% set flat = egocluster.flat_vars().all %}
  {{ return(egocluster.is_root() and (flat.get("demo") is true
    or flat.get("demo") is none and flat.get("interactions") is none and not egocluster.registry())) }}
{% endmacro %}
