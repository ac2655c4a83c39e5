{#
  An experiment's traffic goes in phases. The first comes with the launch, and holds from the start. Each cluster has a
  seeded number from 0 to 1, its gate, and is switched on while that is under the traffic.
#}

{# A row per launched experiment and phase, to select from. #}
{% macro phases() -%}
  (
    select
      experiment_id, phase, traffic, starts_at, recorded_at,
      lead(starts_at) over (partition by experiment_id order by phase) as ends_at
    from (
      select phases.experiment_id, phases.phase, phases.traffic, phases.starts_at, phases.recorded_at
      from {{ egocluster.first_rows("phases", "experiment_id, draft_id, phase", "recorded_at") }} as phases
      inner join {{ egocluster.committed_launches() }} as launches
        on phases.experiment_id = launches.experiment_id and phases.draft_id = launches.draft_id
      union all
      -- Format 3 kept the first phase with the others, and the formats before it began at full traffic.
      select experiment_id, 1, coalesce(traffic, 1), {{ egocluster.timestamp_at(none) }}, launched_at
      from {{ egocluster.committed_launches() }} as launches
      where format_version <> 3
    ) as recorded
  )
{%- endmacro %}


{# The same with each phase's times as `from_us` and `to_us`, which are never null. A draft is taken at full traffic. #}
{% macro phase_spans(experiments) -%}
  (
    select
      experiments.experiment_id,
      coalesce(phases.traffic, 1) as traffic,
      coalesce({{ egocluster.us_of("phases.starts_at") }}, 0) as from_us,
      coalesce({{ egocluster.us_of("phases.ends_at") }}, {{ egocluster.never() }}) as to_us
    from {{ egocluster.rows_for(experiments, egocluster.upstream("int_egocluster__experiments")) }} as experiments
    left join {{ egocluster.phases() }} as phases on experiments.experiment_id = phases.experiment_id
  )
{%- endmacro %}


{# The launched experiments whose traffic this run changes. A stop does not wait for an experiment's input to be sound. #}
{% macro experiments_changing_traffic() %}
  {% if not (egocluster.is_building() and egocluster.is_real_run()) %}{{ return([]) }}{% endif %}
  {% set launched, changing = egocluster.experiments() | selectattr("launch") | list, [] %}
  {% do egocluster.require_named_for_traffic(launched) %}
  {% for experiment in launched if experiment.settings.traffic != experiment.launch.traffic
    and (experiment.status != "closed" or egocluster.one_off_vars().get("traffic")) %}
    {% do egocluster.require_allowed_move("change_traffic", experiment) %}
    {% do egocluster.refuse_if(egocluster.effective_us(experiment) < (experiment.launch.traffic_since_us or 0)
      and "effective_at is before the last change of traffic of '" ~ experiment.id ~ "'. The ledger's phases cannot be rewritten.") %}
    {% do changing.append(experiment) %}
  {% endfor %}
  {{ return(changing) }}
{% endmacro %}


{# Under a registry, a traffic on the command line that names no experiment would otherwise be passed over in silence. #}
{% macro require_named_for_traffic(launched) %}
  {% set traffic, named = egocluster.one_off_vars().get("traffic"), egocluster.named_experiments() %}
  {% set live = launched | selectattr("status", "in", ["scheduled", "running", "paused"]) | map(attribute="id") | list %}
  {% if traffic is not none and egocluster.registry() and live and not named
    and (traffic == 0 or "egocluster_experiments" not in adapter.config.cli_vars) %}
    {% do egocluster.refuse("no traffic was changed: the run does not say which experiment egocluster_traffic is for. "
      ~ "Add egocluster_experiment_id, with one of " ~ live | join(", ") ~ ".") %}
  {% elif traffic == 0 and not egocluster.main_experiment().launch %}
    {% do egocluster.refuse("traffic is 0, which stops an experiment, but '" ~ egocluster.main_experiment().id ~ "' is not launched. "
      ~ "Nothing was stopped or launched: check the experiment's id, or launch with more.") %}
  {% endif %}
{% endmacro %}


{# Says what the run has recorded. It is called once the phases are committed. #}
{% macro announce_traffic() %}
  {% for experiment in egocluster.experiments_changing_traffic() %}
    {% set before, now = experiment.launch.traffic, experiment.settings.traffic %}
    {% do log("egocluster: " ~ ("stopped" if now == 0 else "resumed" if before == 0 else "changed") ~ " '" ~ experiment.id
      ~ "': its traffic went from " ~ "%g" | format(before) ~ " to " ~ "%g" | format(now) ~ ".", info=true) %}
  {% endfor %}
{% endmacro %}


{# When what this run changes in an experiment's serving takes effect. #}
{% macro effective_us(experiment) %}
  {% set time = egocluster.time_us(experiment.settings.effective_at) or egocluster.now_us() %}
  {% do egocluster.refuse_if(time > egocluster.now_us()
    and "effective_at is in the future. It records what has happened: make the change when its time comes.") %}
  {{ return(time) }}
{% endmacro %}
