{# A holdout is an experiment whose control alters stay out of later ones, so that it measures all their launches together. #}

{# The id of an experiment's holdout, or none. A default of the registry also reaches the holdout itself, and there it means nothing. #}
{% macro holdout_id(experiment) %}
  {{ return(experiment.settings.holdout if experiment.settings.holdout != experiment.id else none) }}
{% endmacro %}


{#
  The `joins` to rows named `alters`, and then whether one `is_held_out`, or `is_waiting` for the holdout to give it a variant.

  A holdout that takes newcomers has the first choice of every alter. One that takes none also holds out the alters that pruning
  left without a variant, since its analysis counts them as control.
#}
{% macro holdout_standing(experiment) %}
  {% set launch = egocluster.launches_at_start().get(egocluster.holdout_id(experiment)) %}
  {% if not launch %}{{ return({"joins": [], "is_held_out": "false", "is_waiting": "false"}) }}{% endif %}
  {% set settings = egocluster.design_settings(launch.settings) %}
  {% set enrolled %}
    left join (
      select alter_id, variant from {{ egocluster.launched_rows("alters", launch) }} as assigned
      union all
      select alter_id, variant from {{ egocluster.newcomers() }} as added where experiment_id = {{ egocluster.text(launch.experiment_id) }}
    ) as holdout on alters.alter_id = holdout.alter_id
  {% endset %}
  {% set in_graph %}
    left join (select distinct alter_key from {{ egocluster.launched_rows("edges", launch) }} as edges) as holdout_graph
      on {{ egocluster.seeded_key("alter", "alters.alter_id", launch.experiment_id) }} = holdout_graph.alter_key
  {% endset %}
  {% set holds_pruned = settings.newcomers == "control" and settings.randomise == "egos" %}
  {{ return({
    "joins": [enrolled, in_graph] if holds_pruned else [enrolled],
    "is_held_out": "coalesce(holdout.variant = 'control', " ~ ("holdout_graph.alter_key is not null" if holds_pruned else "false") ~ ")",
    "is_waiting": "false" if settings.newcomers == "control" else "holdout.alter_id is null",
  }) }}
{% endmacro %}


{# Stops a draft whose holdout holds nobody out, or more alters than its control. #}
{% macro require_usable_holdout(experiment) %}
  {% set id = egocluster.holdout_id(experiment) %}
  {% set launch = egocluster.launches_at_start().get(id) %}
  {% if id is none or not egocluster.is_building() or flags.EMPTY %}
    {{ return(none) }}
  {% elif not launch %}
    {% do egocluster.refuse_input("the holdout '" ~ id ~ "' is not launched in this folder or target. Launch it first, or correct the setting holdout.") %}
  {% elif launch.is_closed %}
    {% do egocluster.refuse_input("the holdout '" ~ id ~ "' is closed, so it holds nobody out. Unset holdout, or name the next one.") %}
  {% elif launch.traffic < 1 %}
    {% do egocluster.refuse_input("the holdout '" ~ id ~ "' is not at full traffic, so its analysis would take some alters of this experiment "
      ~ "for control. Set its traffic to 1 first.") %}
  {% endif %}
{% endmacro %}
