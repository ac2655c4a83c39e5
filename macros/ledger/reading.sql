{#
  The ledger is found by its relation, not through ref(): models upstream of it must know whether
  the experiment is launched, and neither --empty nor --defer may hide or swap it.
#}

{% macro ledger_relation(table) %}
  {% set node = graph.nodes.get("model.egocluster.egocluster_ledger_" ~ table) if execute %}
  {{ return(adapter.get_relation(node.database, node.schema, node.alias) if node else none) }}
{% endmacro %}


{# A ledger table to select from, empty if it does not exist yet. #}
{% macro ledger(table) -%}
  {{ egocluster.ledger_relation(table) or "(" ~ egocluster.no_rows(egocluster.ledger_columns(table)) ~ ")" }}
{%- endmacro %}


{# A row per launched experiment, with its latest start and end. If two runs raced, the first holds. #}
{% macro launches() -%}
  (
    select
      {%- for column in egocluster.ledger_columns("experiments") if column not in ["starts_at", "ends_at"] %}
      launch.{{ column }},
      {%- endfor %}
      coalesce(schedule.starts_at, launch.starts_at) as starts_at,
      coalesce(schedule.ends_at, launch.ends_at) as ends_at,
      case
        when coalesce(schedule.ends_at, launch.ends_at) <= {{ egocluster.now() }} then 'ended'
        else 'launched'
      end as state
    from (
      select markers.*, row_number() over (partition by experiment_id order by launched_at, draft_id) as place
      from {{ egocluster.ledger("experiments") }} as markers
    ) as launch
    left join (
      select revisions.*, row_number() over (partition by experiment_id order by revision desc, recorded_at desc) as place
      from {{ egocluster.ledger("schedule") }} as revisions
    ) as schedule
      on launch.experiment_id = schedule.experiment_id and schedule.place = 1
    where launch.place = 1
  )
{%- endmacro %}


{% macro now() -%}
  {{ egocluster.timestamp_at(egocluster.micros_at(run_started_at.isoformat())) }}
{%- endmacro %}


{# This experiment's launch as a dictionary, or none. #}
{% macro read_launch() %}
  {% if not egocluster.ledger_relation("experiments") %}{{ return(none) }}{% endif %}
  {% set rows = run_query(
    "select format_version, settings, draft_id, "
    ~ egocluster.as_text("starts_at") ~ " as starts_at, " ~ egocluster.as_text("ends_at") ~ " as ends_at"
    ~ " from " ~ egocluster.launches() ~ " as launches where experiment_id = " ~ egocluster.experiment_id()).rows %}
  {% if not rows %}{{ return(none) }}{% endif %}
  {% if rows[0].format_version > egocluster.ledger_format_version() %}
    {% do egocluster.refuse("this experiment was launched in ledger format " ~ rows[0].format_version
      ~ ", and this release reads up to format " ~ egocluster.ledger_format_version() ~ ". Upgrade egocluster.") %}
  {% endif %}
  {{ return(dict(rows[0].dict(), settings=fromjson(rows[0].settings))) }}
{% endmacro %}


{# One part of this run's experiment, to select from: the draft's, or the frozen copy once launched. #}
{% macro current(part) -%}
  {%- do ref("egocluster_current_experiment") -%}
  {%- do ref("egocluster_ledger_" ~ part) -%}
  {%- set frozen = egocluster.frozen() -%}
  {%- if frozen and not flags.EMPTY -%}
    {%- if not egocluster.ledger_relation(part) -%}
      {%- do egocluster.refuse("the ledger table egocluster_ledger_" ~ part ~ " is missing. Restore it from a backup.") -%}
    {%- endif -%}
    (
      select {{ egocluster.frozen_parts()[part] | join(", ") }}
      from {{ egocluster.ledger(part) }} as frozen
      where experiment_id = {{ egocluster.experiment_id() }} and draft_id = {{ egocluster.text(frozen.draft_id) }}
    )
  {%- else -%}
    {{ egocluster.draft(part) }}
  {%- endif -%}
{%- endmacro %}


{# One part of every launched experiment and of the draft, to select from. #}
{% macro every_experiment(part) -%}
  {%- do ref("egocluster_current_experiment") -%}
  {%- do ref("egocluster_ledger_" ~ part) -%}
  {%- set columns = egocluster.frozen_parts()[part] -%}
  (
    select launches.experiment_id, frozen.{{ columns | join(", frozen.") }}
    from {{ egocluster.ledger(part) }} as frozen
    inner join {{ egocluster.launches() }} as launches
      on frozen.experiment_id = launches.experiment_id and frozen.draft_id = launches.draft_id
    union all
    select unlaunched.experiment_id, draft.{{ columns | join(", draft.") }}
    from {{ egocluster.draft(part) }} as draft
    cross join {{ egocluster.unlaunched_draft() }} as unlaunched
  )
{%- endmacro %}


{# The draft's row, unless its experiment is launched. #}
{% macro unlaunched_draft() -%}
  (
    select drafted.*
    from {{ ref("egocluster_draft_experiment") }} as drafted
    where drafted.experiment_id not in (select experiment_id from {{ egocluster.ledger("experiments") }} as markers)
  )
{%- endmacro %}


{# The body of a view over `current`, for the Python models, which cannot call macros. #}
{% macro current_for_python(part) %}
  {{ config(enabled=egocluster.has("backtest") or egocluster.has("compare") or egocluster.has("outcomes")) }}
  select {{ egocluster.frozen_parts()[part] | join(", ") }}
  from {{ egocluster.current(part) }} as {{ part }}
{% endmacro %}
