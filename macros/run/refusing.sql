{# Bad input gets a message, and never a wrong table. #}

{# Stops with a message that the command line recognises as bad input. #}
{% macro refuse(message) %}
  {% do exceptions.raise_compiler_error("egocluster: " ~ message.splitlines() | join(" ")) %}
{% endmacro %}


{% macro refuse_if(problem) %}
  {% if problem %}{% do egocluster.refuse(problem) %}{% endif %}
{% endmacro %}


{#
  Refuses the input of one experiment, by default the main one. Under a registry that must not hold up the others. So the
  message is remembered as the experiment's `problem`, later models leave the experiment out, and the check `inputs`
  fails with it. A caller must therefore be able to go on.
#}
{% macro refuse_input(message, experiment=none) %}
  {% set experiment = experiment or egocluster.main_experiment() %}
  {% if experiment.stops_at_bad_input or not execute %}
    {% set is_named = "'" ~ experiment.id ~ "'" in message %}
    {% do egocluster.refuse(message if is_named else message ~ " (In the experiment '" ~ experiment.id ~ "'.)") %}
  {% endif %}
  {% do egocluster.run_memory().setdefault("problems", {}).setdefault(experiment.id, message.splitlines() | join(" ")) %}
{% endmacro %}


{# What the run has so far found wrong with an experiment's input, or none. #}
{% macro problem(experiment) %}
  {{ return(egocluster.run_memory().get("problems", {}).get(experiment.id)) }}
{% endmacro %}


{# Refuses the input of each experiment for which a query gives an `experiment_id` and a `message`. #}
{% macro refuse_inputs_in(query) %}
  {%- set messages = {} -%}
  {%- for row in egocluster.rows_while_building(query ~ "\norder by message") -%}
    {%- do messages.setdefault(row.experiment_id, row.message) -%}
  {%- endfor -%}
  {%- for experiment in egocluster.experiments() if experiment.id in messages -%}
    {%- do egocluster.refuse_input(messages[experiment.id], experiment) -%}
  {%- endfor -%}
{% endmacro %}
