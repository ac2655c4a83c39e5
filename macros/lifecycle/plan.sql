{#
  An experiment's plan is what it promised to be judged by: its dates, its alpha and its deciding metrics. The launch records
  it, and egocluster_ledger_schedule gains a revision whenever a run changes it.

  The dates and the traffic outlive the run that set them. A one-off var always sets them. A standing value, in dbt_project.yml
  or the registry, sets them only in the first run that sees it. Otherwise the next night would undo a stop that was given by
  --vars. So the ledger also records the standing values that it has seen.
#}

{# Settles an experiment's dates and traffic for this run, and gives it its `plan`, its `standing` values and its `earlier` record. #}
{% macro apply_plan(experiment) %}
  {% set launch, settings = experiment.launch, experiment.settings %}
  {% set earlier = egocluster.recorded_plan(experiment) %}
  {% set standing = dict(earlier.standing or {}) %}
  {% for name, value in dict(egocluster.standing_vars(), **egocluster.registry().get(experiment.id, {})).items()
    if name in ["starts_at", "ends_at", "traffic"] %}
    {% do standing.update({name: value}) %}
  {% endfor %}
  {% do experiment.update({"earlier": earlier, "standing": standing, "skipped": []}) %}

  {% if launch %}
    {% for name, value in {"starts_at": earlier.plan.starts_at, "ends_at": earlier.plan.ends_at, "traffic": launch.traffic}.items() %}
      {% do settings.update({name: egocluster.value_in_force(experiment, name, value)}) %}
    {% endfor %}
  {% endif %}

  {% if experiment.is_reanalysed %}
    {# Its dates are history, and it was served no longer than until it was closed. #}
    {% do settings.update({"starts_at": earlier.plan.starts_at, "ends_at": earlier.plan.ends_at}) %}
    {% if (egocluster.end_us(settings) or egocluster.never()) > launch.closed_at_us | int %}
      {% do settings.update({"ends_at": egocluster.utc_at(launch.closed_at_us)}) %}
    {% endif %}
  {% endif %}

  {% set plan = dict(earlier.plan, starts_at=settings.starts_at, ends_at=settings.ends_at) %}
  {% if not launch or egocluster.wishes_for(experiment, "analysis") %}
    {% do plan.update({"alpha": settings.alpha, "edges": settings.edges, "metrics": egocluster.deciding_metrics(settings.metrics)}) %}
  {% endif %}
  {% do experiment.update({"plan": plan}) %}
{% endmacro %}


{# What this run makes of a date or the traffic of a launched experiment, given the value that the ledger has `recorded`. #}
{% macro value_in_force(experiment, name, recorded) %}
  {% set one_off, entry = egocluster.one_off_vars(), egocluster.registry().get(experiment.id, {}) %}
  {% set named, seen = egocluster.named_experiments(), experiment.earlier.standing %}
  {% set is_named = experiment.id in named or not egocluster.registry() %}
  {# A flat date is every experiment's default, unless the run is about one experiment, or has a draft that it may be for. #}
  {% set takes_flat = is_named or name != "traffic" and not named
    and egocluster.experiment_ids()[0] in egocluster.launches_at_start() %}

  {% if name in one_off and (is_named or takes_flat and name not in entry) %}
    {{ return(recorded if name == "traffic" and one_off[name] is none else one_off[name]) }}
  {% elif name not in experiment.standing or experiment.standing[name] == (seen or {}).get(name) %}
    {{ return(recorded) }}
  {% elif name == "traffic" and (experiment.standing.traffic is none or seen is none and recorded == 0) %}
    {# An earlier release recorded no standing values, so nothing says that this one is newer than the stop. #}
    {{ return(recorded) }}
  {% elif name in entry or takes_flat %}
    {{ return(experiment.standing[name]) }}
  {% endif %}
  {% do experiment.skipped.append(name) %}
  {{ return(recorded) }}
{% endmacro %}


{# The latest `plan`, `standing` values and `revision` that the ledger has for an experiment. #}
{% macro recorded_plan(experiment) %}
  {% set launch, revised = experiment.launch, egocluster.revisions_at_start().get(experiment.id, {}) %}
  {% set latest = revised if not launch or revised.get("draft_id") == launch.draft_id else launch %}
  {% set plan = fromjson(latest.get("plan") or "{}") %}
  {% if launch and not plan %}
    {# Before format 4 the ledger kept only the dates, in UTC, and gave a start that was not set as as_of. #}
    {% for name in ["starts_at", "ends_at"] %}
      {% set written = launch.settings.get(name) %}
      {% do plan.update({name: written if egocluster.time_us(written) == egocluster.time_us(launch[name]) else launch[name]}) %}
    {% endfor %}
    {% if plan.starts_at == launch.settings.as_of and not launch.settings.get("alter_assignments") %}
      {% do plan.update({"starts_at": none}) %}
    {% endif %}
  {% endif %}
  {{ return({"plan": plan, "standing": fromjson(latest.get("standing") or "null"), "revision": revised.get("revision", 0) | int}) }}
{% endmacro %}


{# The definitions of the primary metrics and the guardrails, by name. A secondary metric decides nothing, and is free to change. #}
{% macro deciding_metrics(metrics) %}
  {% set has_primary, deciding = (metrics or []) | selectattr("role", "eq", "primary") | list, {} %}
  {% for metric in metrics or [] if metric.get("role", "secondary" if has_primary else "primary") != "secondary" %}
    {% set definition = {"role": metric.get("role", "primary"), "measures": egocluster.measures_of(metric, metrics)} %}
    {% for key, default in {"direction": "up", "side": "ego", "tolerance": none, "scale": none, "cap_quantile": none}.items() %}
      {% do definition.update({key: metric.get(key, default)}) %}
    {% endfor %}
    {% do deciding.update({metric.name | string: definition}) %}
  {% endfor %}
  {{ return(deciding) }}
{% endmacro %}


{# How this run changes an experiment's plan, as a list of clauses. An end at the planned length is no change. #}
{% macro plan_changes(experiment) %}
  {% set before, now, changes = experiment.earlier.plan, experiment.plan, [] %}
  {% set start = egocluster.start_us(experiment.settings) %}
  {% for name in ["starts_at", "ends_at", "alpha", "edges"] if name in before %}
    {% set old, new = before[name], now[name] %}
    {% if name == "starts_at" %}
      {% set is_same = egocluster.time_us(old or experiment.settings.as_of) == start %}
    {% elif name == "ends_at" and old is none and new is not none and start is not none %}
      {% set is_same = egocluster.end_us(now) == start + egocluster.days(experiment.settings.horizon_days) %}
    {% else %}
      {% set is_same = old == new or name == "ends_at" and egocluster.end_us(before) == egocluster.end_us(now) %}
    {% endif %}
    {% if not is_same %}{% do changes.append(name ~ " went from " ~ (old or "unset") ~ " to " ~ (new or "unset")) %}{% endif %}
  {% endfor %}
  {% for name in (dict(before.metrics, **now.metrics) if "metrics" in before else []) if before.metrics.get(name) != now.metrics.get(name) %}
    {% do changes.append("the metric '" ~ name ~ "' " ~ ("became a deciding one" if name not in before.metrics
      else "stopped being a deciding one" if name not in now.metrics else "got another definition")) %}
  {% endfor %}
  {{ return(changes) }}
{% endmacro %}


{# The experiments whose plan or standing values the ledger does not have yet. An adopted test is recorded without a launch. #}
{% macro experiments_to_revise() %}
  {% set found = [] %}
  {% for experiment in egocluster.experiments() if egocluster.is_building() and egocluster.is_real_run()
    and experiment.status not in ["draft", "closed"] and experiment.plan
    and (experiment.plan != experiment.earlier.plan or experiment.standing != experiment.earlier.standing) %}
    {% do found.append(experiment) %}
  {% endfor %}
  {{ return(found) }}
{% endmacro %}


{# Says what the run has recorded, or passed over. It is called once the revisions are committed. #}
{% macro announce_plan_changes() %}
  {% for experiment in egocluster.experiments_to_revise() %}
    {% for change in egocluster.plan_changes(experiment) %}
      {% do log("egocluster: in the plan of '" ~ experiment.id ~ "', " ~ change ~ ".", info=true) %}
    {% endfor %}
    {% for name in experiment.skipped %}
      {% do log("egocluster: the new egocluster_" ~ name ~ " leaves the launched experiment '" ~ experiment.id
        ~ "' as it is. To change that experiment, set " ~ name ~ " in its entry of the registry.", info=true) %}
    {% endfor %}
  {% endfor %}
{% endmacro %}


{# The ids of the experiments that have results already, which someone may have seen. #}
{% macro experiments_with_results() %}
  {% set decisions = egocluster.own_relation("egocluster__decisions") %}
  {% set rows = egocluster.rows_while_building("select experiment_id from " ~ decisions ~ " where has_results") if decisions else [] %}
  {{ return(rows | map(attribute="experiment_id") | list) }}
{% endmacro %}


{# The columns starts_at and ends_at of the ledger, for an experiment's plan. A start that is not set is stored as as_of. #}
{% macro planned_dates(experiment) -%}
  {{ egocluster.timestamp_at(egocluster.start_us(dict(experiment.plan, as_of=experiment.settings.as_of))) }} as starts_at,
  {{ egocluster.timestamp_at(egocluster.end_us(experiment.plan)) }} as ends_at
{%- endmacro %}
