{# How checks and verdicts reach the team: in dbt's log, and through its tests. #}

{# A post-hook of a model of checks whose failure must stop all that follows, for the experiment that it is about. #}
{% macro refuse_failed_checks() %}
  {%- do egocluster.refuse_inputs_in("select experiment_id, check_name || ': ' || message as message from " ~ this ~ " where status = 'fail'") -%}
{% endmacro %}


{# A condition on `experiment_id` for the experiments that the run names, and that are not closed. #}
{% macro is_open_experiment() -%}
  {{ egocluster.is_one_of(egocluster.experiments() | rejectattr("status", "eq", "closed") | list) }}
{%- endmacro %}


{#
  A query for this run's checks that dbt should count as `severity`: "warn" or "error". A failure is
  no error if the launch was forced past it, or if it only withholds a figure.
#}
{% macro checks_of_severity(severity, checks) -%}
  with own as (
    select *, max(case when check_name = 'ledger_integrity' then 1 else 0 end) over (partition by experiment_id) = 1 as is_launched
    from {{ checks }}
    where {{ egocluster.is_open_experiment() }}
  )

  select experiment_id, check_name, status, message
  from own
  where case
    when status = 'pass' then null
    when status = 'warn' or check_name = 'unsupported_population' then 'warn'
    when is_launched and check_name in ('sample_ratio', 'largest_group') then 'warn'
    else 'error'
  end in ({{ "'warn', 'error'" if severity is none else "'" ~ severity ~ "'" }})
  order by experiment_id, status, check_name
{%- endmacro %}


{# Gives each such check, or with no `severity` all of them, to dbt as a warning: a test has no room for a message. #}
{% macro announce_checks(checks, severity=none) %}
  {%- if execute and not flags.EMPTY and flags.WHICH in (["test"] if severity else ["run", "build"]) -%}
    {%- for row in egocluster.rows_of(egocluster.checks_of_severity(severity, checks)) -%}
      {%- do exceptions.warn("egocluster check " ~ row.check_name ~ " " ~ row.status ~ "s"
        ~ (" in '" ~ row.experiment_id ~ "'" if egocluster.registry() else "") ~ ": " ~ row.message) -%}
    {%- endfor -%}
  {%- endif -%}
{% endmacro %}


{# A query for the verdicts of this run's open experiments. With `alarming`, it has only those that somebody must act on. #}
{% macro open_verdicts(decisions, alarming=false) -%}
  select experiment_id, verdict, reason, next_step
  from {{ decisions }}
  where {{ egocluster.is_open_experiment() }}{{ " and is_alarming and closed_at is null" if alarming }}
  order by experiment_id
{%- endmacro %}


{# Prints those verdicts. #}
{% macro announce_verdicts(decisions, alarming=false) %}
  {%- for row in (egocluster.rows_of(egocluster.open_verdicts(decisions, alarming)) if execute and not flags.EMPTY else []) -%}
    {%- do log("egocluster: the verdict on '" ~ row.experiment_id ~ "' is " ~ row.verdict ~ ". " ~ row.reason ~ " Next: " ~ row.next_step, info=true) -%}
  {%- endfor -%}
{% endmacro %}
