{#
  An experiment's status is worked out here, and nowhere else. python/egocluster/lifecycle.py declares the statuses, and the
  moves that each allows. An experiment that is not launched is a `draft` or `adopted`.
#}

{# A row per launched experiment, with its latest dates, traffic and status, to select from. #}
{% macro launches() -%}
  (
    select
      *,
      case
        when is_closed then 'closed'
        when ends_at <= {{ egocluster.now() }} then 'ended'
        when traffic = 0 then 'paused'
        when starts_at > {{ egocluster.now() }} then 'scheduled'
        else 'running'
      end as status
    from (
      select
        {%- for column in egocluster.ledger_columns("experiments") if column not in ["starts_at", "ends_at", "traffic"] %}
        launch.{{ column }},
        {%- endfor %}
        {%- for column in ["starts_at", "ends_at"] %}
        case when schedule.revision is null then launch.{{ column }} else schedule.{{ column }} end as {{ column }},
        {%- endfor %}
        phase.traffic,
        phase.phase,
        phase.starts_at as traffic_since,
        closings.experiment_id is not null as is_closed
      from {{ egocluster.committed_launches() }} as launch
      left join (
        select revisions.*, row_number() over (partition by experiment_id, draft_id order by revision desc, recorded_at desc) as place
        from {{ egocluster.ledger("schedule") }} as revisions
      ) as schedule
        on launch.experiment_id = schedule.experiment_id and launch.draft_id = schedule.draft_id and schedule.place = 1
      left join {{ egocluster.phases() }} as phase on launch.experiment_id = phase.experiment_id and phase.ends_at is null
      left join {{ egocluster.closings() }} as closings on launch.experiment_id = closings.experiment_id
    ) as latest
  )
{%- endmacro %}


{# The coarser `state` of the mart `experiments`, from a status. #}
{% macro state_of(status) -%}
  case {{ status }} {% for name, declared in egocluster.statuses().items() %}when '{{ name }}' then '{{ declared.state }}' {% endfor %}end
{%- endmacro %}


{% macro is_allowed_move(move, status) %}
  {{ return(move in egocluster.statuses()[status].moves) }}
{% endmacro %}


{# Stops the run if the experiment's status does not allow the move. #}
{% macro require_allowed_move(move, experiment) %}
  {% if not egocluster.is_allowed_move(move, experiment.status) %}
    {% do egocluster.refuse(egocluster.move_refusals()[move] ~ ": the experiment '" ~ experiment.id ~ "' "
      ~ egocluster.statuses()[experiment.status].meaning ~ ".") %}
  {% endif %}
{% endmacro %}
