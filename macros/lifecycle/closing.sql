{# Closing, like launch, appends its rows under an id that is new in every attempt, and commits them with one last row. #}

{% macro experiments_closing() %}
  {{ return(egocluster.experiments() | selectattr("is_closing") | list) }}
{% endmacro %}


{# Stops unless every experiment that `close` names can be closed, or is closed already with the same decision. #}
{% macro require_closable() %}
  {% if not egocluster.is_building() or flags.EMPTY %}{{ return(none) }}{% endif %}
  {% for experiment in egocluster.experiments() if experiment.settings.close == experiment.id %}
    {% set decision = experiment.settings.decision %}
    {% if experiment.status == "closed" %}
      {% do egocluster.refuse_if(decision not in [none, experiment.launch.decision] and "the experiment '" ~ experiment.id
        ~ "' is closed, with the decision " ~ (experiment.launch.decision or "left open") ~ ", and that cannot change.") %}
    {% elif not experiment.launch and not experiment.is_main %}
      {% do egocluster.refuse("not closed: the experiment '" ~ experiment.id ~ "' is not launched. Set experiment_id to it.") %}
    {% else %}
      {% do egocluster.require_allowed_move("close", experiment) %}
      {% do egocluster.refuse_if(decision != "abort" and "effects" in egocluster.waiting_results(experiment)
        and "not closed: dbt cannot bring the effects of '" ~ experiment.id ~ "' up to date on " ~ target.type
        ~ ". Close it with `egocluster run`.") %}
    {% endif %}
  {% endfor %}
  {% if egocluster.flat_vars().all.get("close") not in [none] + egocluster.experiment_ids() %}
    {% do log("egocluster_close names another experiment, so this run closes nothing.", info=true) %}
  {% endif %}
{% endmacro %}


{# Stops the closing of an experiment that has no results, unless it is aborted. `results` is a query for them. #}
{% macro require_results_to_close(results) %}
  {% for experiment in egocluster.experiments_closing() if egocluster.is_building() and experiment.settings.decision != "abort"
    and not egocluster.first_row("select metric from (" ~ results ~ ") as results where " ~ egocluster.is_one_of([experiment])) %}
    {% do egocluster.refuse("not closed: the experiment '" ~ experiment.id
      ~ "' has no results. Analyse it first, or close it with the decision abort.") %}
  {% endfor %}
{% endmacro %}


{# One mart's rows of the experiments that are closing, in the columns of egocluster_ledger_results. #}
{% macro closed_rows(mart) -%}
  {%- set present = graph.nodes["model.egocluster.egocluster__" ~ mart].columns if execute else {} -%}
  select
    experiment_id,
    {{ egocluster.text(invocation_id) }} as draft_id,
    {%- for name, type in egocluster.closed_columns().items() %}
    {{ egocluster.text(mart) if name == "mart" else "method" if name == "estimator" and "method" in present
      else name if name in present else "cast(null as " ~ egocluster.sql_type(type) ~ ")" }} as {{ name }}{{ "," if not loop.last }}
    {%- endfor %}
  from {{ egocluster.rows_for(egocluster.experiments_closing(), egocluster.upstream("egocluster__" ~ mart)) }} as results
{%- endmacro %}
