{#
  The ledger is found by its relation, not through ref(): models upstream of it must know whether
  the experiment is launched, and neither --empty nor --defer may hide or swap it.
#}

{% macro ledger_relation(table) %}
  {{ return(egocluster.own_relation("egocluster_ledger_" ~ table)) }}
{% endmacro %}


{# A draft's part. What reads it follows int_egocluster__draft, which vouches for all of them at once. #}
{% macro draft(part) -%}
  {{ egocluster.upstream("int_egocluster__draft_" ~ part) }}
{%- endmacro %}


{# A ledger table to select from. It is empty if it does not exist yet, and has nulls in the columns that it is too old to have. #}
{% macro ledger(table) -%}
  {%- set relation, columns = egocluster.ledger_relation(table), egocluster.ledger_columns(table) -%}
  {%- set absent = egocluster.absent_columns(table) if relation else [] -%}
  {%- if not relation -%}
    ({{ egocluster.no_rows(columns) }})
  {%- elif absent -%}
    (
      select
        {%- for name, type in columns.items() %}
        {{ "cast(null as " ~ egocluster.sql_type(type) ~ ") as " if name in absent }}{{ name }}{{ "," if not loop.last }}
        {%- endfor %}
      from {{ relation }}
    )
  {%- else -%}
    {{ relation }}
  {%- endif -%}
{%- endmacro %}


{# The columns that a later format added, and that a stored table lacks until its model has run. #}
{% macro absent_columns(table) %}
  {% set known = egocluster.run_memory().setdefault("absent_columns", {}) %}
  {% if table not in known and table in egocluster.tables_that_gained_columns() %}
    {% set present = egocluster.column_types(egocluster.ledger_relation(table)) | map("first") | map("lower") | list %}
    {% do known.setdefault(table, egocluster.ledger_columns(table) | reject("in", present) | list) %}
  {% endif %}
  {{ return(known.get(table, [])) }}
{% endmacro %}


{# The row that commits each launch, to select from. If two runs raced, the first holds. #}
{% macro committed_launches() -%}
  {{ egocluster.first_rows("experiments", "experiment_id", "launched_at, draft_id") }}
{%- endmacro %}


{# A row per closed experiment, likewise. #}
{% macro closings() -%}
  {{ egocluster.first_rows("closings", "experiment_id", "closed_at, draft_id") }}
{%- endmacro %}


{% macro first_rows(table, key, order) -%}
  (
    select * from (
      select recorded.*, row_number() over (partition by {{ key }} order by {{ order }}) as place
      from {{ egocluster.ledger(table) }} as recorded
    ) as ranked
    where place = 1
  )
{%- endmacro %}


{# Every launch as the run found it, as a dictionary by experiment_id. A ledger that has lost any stops the run. #}
{% macro launches_at_start() %}
  {% set memory = egocluster.run_memory() %}
  {% if "launches" not in memory %}
    {% do memory.setdefault("launches", egocluster.read_launches() if egocluster.can_read_ledger() else {}) %}
  {% endif %}
  {{ return(memory.launches) }}
{% endmacro %}


{# The latest row of egocluster_ledger_schedule for each experiment, likewise. #}
{% macro revisions_at_start() %}
  {% set memory = egocluster.run_memory() %}
  {% if "revisions" not in memory %}
    {% set latest, revisions = {}, egocluster.can_read_ledger() and egocluster.ledger_relation("schedule")
      and egocluster.first_rows("schedule", "experiment_id", "revision desc, recorded_at desc") %}
    {% for row in (egocluster.rows_of("select * from " ~ revisions ~ " as revisions") if revisions else []) %}
      {% do latest.update({row.experiment_id: row.dict()}) %}
    {% endfor %}
    {% do memory.setdefault("revisions", latest) %}
  {% endif %}
  {{ return(memory.revisions) }}
{% endmacro %}


{% macro can_read_ledger() %}
  {{ return(execute and model.resource_type != "unit_test") }}
{% endmacro %}


{% macro read_launches() %}
  {% if egocluster.is_building() %}{% do egocluster.refuse_ledger_views() %}{% endif %}
  {% set launches = {} %}
  {% if egocluster.ledger_relation("experiments") %}
    {% set query %}
      select
        launches.*,
        {% for time in ["starts_at", "ends_at", "launched_at", "traffic_since"] %}
        {{ egocluster.us_of("launches." ~ time) }} as {{ time }}_us,
        {% endfor %}
        closings.draft_id as closing_id,
        {{ egocluster.us_of("closings.closed_at") }} as closed_at_us,
        closings.decision,
        closings.digest as closing_digest
      from {{ egocluster.launches() }} as launches
      left join {{ egocluster.closings() }} as closings on launches.experiment_id = closings.experiment_id
    {% endset %}
    {% for row in egocluster.rows_of(query) %}
      {% if (row.format_version or 0) > egocluster.ledger_format_version() %}
        {% do egocluster.refuse("the experiment '" ~ row.experiment_id ~ "' was launched in ledger format " ~ row.format_version
          ~ ", and this release reads up to format " ~ egocluster.ledger_format_version() ~ ". Upgrade egocluster.") %}
      {% endif %}
      {% set launch = dict(
        row.dict(), starts_at=egocluster.utc_at(row.starts_at_us), ends_at=egocluster.utc_at(row.ends_at_us),
        traffic=(row.traffic or 0) | float, settings=fromjson(row.settings or ""), digests=fromjson(row.digests or "")) %}
      {% if launch.settings is not mapping or launch.digests is not mapping and row.format_version != 1 %}
        {% do egocluster.refuse_ledger_if("the row of '" ~ row.experiment_id ~ "' in egocluster_ledger_experiments cannot be read") %}
      {% endif %}
      {% do launches.update({row.experiment_id: launch}) %}
    {% endfor %}
  {% elif egocluster.is_building() %}
    {% do egocluster.confirm_absent("egocluster_ledger_experiments") %}
  {% endif %}
  {% if egocluster.is_building() %}{% do egocluster.refuse_ledger_if(egocluster.missing_from_ledger(launches)) %}{% endif %}
  {{ return(launches) }}
{% endmacro %}


{# One part of one launch, to select from. #}
{% macro launched_rows(part, launch) -%}
  (
    select {{ egocluster.frozen_parts()[part] | join(", ") }}
    from {{ egocluster.ledger(part) }} as frozen
    where experiment_id = {{ egocluster.text(launch.experiment_id) }} and draft_id = {{ egocluster.text(launch.draft_id) }}
  )
{%- endmacro %}
