{# Who is served what. It is read from the ledger alone, so that no input can stand in the way of a stop. #}

{# An alter's gate, from a row of the alters or the newcomers. An alter of the design that has no cluster waits for full traffic. #}
{% macro gate(row) -%}
  {%- set draw = egocluster.draw_of(egocluster.hash_key(
    row ~ ".experiment_id || coalesce(':traffic:' || " ~ row ~ ".unit_id, ':own traffic:' || " ~ row ~ ".alter_id)")) -%}
  {{ egocluster.ratio(
    "case when " ~ row ~ ".unit_id is null and " ~ row ~ ".added_at is null then " ~ (16 ** 13 - 1) ~ " else " ~ draw ~ " end", 16 ** 13) }}
{%- endmacro %}


{# Whether that alter is switched on. At full traffic the gate, which costs a hash, is not worked out. #}
{% macro is_switched_on(row, traffic) -%}
  case when {{ traffic }} >= 1 then true else {{ egocluster.gate(row) }} < {{ traffic }} end
{%- endmacro %}


{# Every alter that has a variant in these experiments, from the design or as a newcomer, to select from. #}
{% macro enrolled_alters(experiments) -%}
  (
    select experiment_id, alter_key, alter_id, variant, unit_id, {{ egocluster.timestamp_at(none) }} as added_at
    from {{ egocluster.part("alters", experiments) }} as alters
    union all
    select * from {{ egocluster.newcomers() }} as newcomers where {{ egocluster.is_one_of(experiments) }}
  )
{%- endmacro %}


{# The query of the mart `serving`. An experiment that this run closes is served no more. #}
{% macro serving_rows() -%}
  with running as (
    select experiment_id, draft_id
    from {{ egocluster.launches() }} as launches
    where status = 'running' and not {{ egocluster.is_one_of(egocluster.experiments_closing()) }}
  ),

  enrolled as (
    select alters.experiment_id, alters.alter_id, alters.variant, alters.unit_id, {{ egocluster.timestamp_at(none) }} as added_at
    from {{ egocluster.ledger("alters") }} as alters
    inner join running on alters.experiment_id = running.experiment_id and alters.draft_id = running.draft_id
    union all
    select newcomers.experiment_id, newcomers.alter_id, newcomers.variant, newcomers.unit_id, newcomers.added_at
    from {{ egocluster.newcomers() }} as newcomers
    inner join running on newcomers.experiment_id = running.experiment_id
  ),

  -- An alter has been on since the first phase from which the traffic has stayed above its gate.
  floors as (
    select
      experiment_id, phase, starts_at, recorded_at,
      min(traffic) over (partition by experiment_id order by phase desc rows unbounded preceding) as traffic
    from {{ egocluster.phases() }} as phases
  ),

  bands as (
    select *, coalesce(lag(traffic) over (partition by experiment_id order by phase), 0) as earlier_traffic
    from floors
  )

  select
    enrolled.experiment_id,
    enrolled.alter_id,
    enrolled.variant,
    case
      when enrolled.added_at < bands.starts_at then bands.starts_at
      else coalesce(enrolled.added_at, bands.starts_at, bands.recorded_at)
    end as assigned_at
  from enrolled
  inner join bands on enrolled.experiment_id = bands.experiment_id and bands.traffic > bands.earlier_traffic
  where
    {{ egocluster.is_switched_on("enrolled", "bands.traffic") }}
    and case when bands.earlier_traffic = 0 then true else {{ egocluster.gate("enrolled") }} >= bands.earlier_traffic end
{%- endmacro %}


{#
  dbt skips the mart `serving` if anything upstream of it fails, such as a model of the user's that is an input here. So as soon
  as the ledger has this run's traffic and dates, and before any input is read, whoever must no longer be served is taken out.
#}
{% macro withdraw_from_serving() %}
  {% set serving = egocluster.own_relation("egocluster__serving") %}
  {% if not (serving and serving.is_table and egocluster.is_real_run()) %}{{ return("") }}{% endif %}
  {% set lowered = [] %}
  {% for experiment in egocluster.experiments_changing_traffic() if experiment.settings.traffic < experiment.launch.traffic %}
    {% do lowered.append(experiment) %}
  {% endfor %}
  {% if lowered or egocluster.first_row("select 1 as one from " ~ serving ~ " where experiment_id in ("
    ~ "select experiment_id from " ~ egocluster.launches() ~ " as launches where status <> 'running')") %}
    {% set names = ["experiment_id", "alter_id", "variant", "assigned_at"] %}
    {% for change in egocluster.replace_rows(serving, names, egocluster.serving_rows(), none) %}
      {% call statement("withdraw") %}{{ change }}{% endcall %}
    {% endfor %}
  {% endif %}
{% endmacro %}
