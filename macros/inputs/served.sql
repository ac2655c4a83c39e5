{# Which rows of another tool's list or log count. #}

{# A row is early if it is older than this. A day's grace allows for dates, for zones, and for a flag that was loaded ahead. #}
{% macro early_before_us(start_us) -%}
  ({{ start_us }} - {{ egocluster.days(1) }})
{%- endmacro %}


{# An aggregate: when an alter entered the test. That is its first row that is not early, if it has one. #}
{% macro entered_at_us(time, is_early) -%}
  coalesce(min(case when not {{ is_early }} then {{ time }} end), min({{ time }}))
{%- endmacro %}


{#
  The rows of these experiments' served logs, to select from, with `is_early` and `is_used`. Early rows come from trials or from
  an earlier run. But an alter's last one still holds if it has the assigned variant, as the flag was then set ahead of the start.
#}
{% macro served_rows(experiments) -%}
  (
    select
      *,
      coalesce(alter_id is not null and arm is not null and (not is_early or arm = assigned_arm
        and served_at_us = max(case when is_early and arm is not null then served_at_us end) over (partition by experiment_id, alter_id)
      ), false) as is_used
    from (
      select
        served.*,
        {{ egocluster.arm_in(experiments, "enrolled") }} as assigned_arm,
        coalesce(served.served_at_us < {{ egocluster.early_before_us("periods.start_us") }}, false) as is_early
      from {{ egocluster.rows_for(experiments, egocluster.upstream("stg_egocluster__served")) }} as served
      left join {{ egocluster.upstream("int_egocluster__periods") }} as periods on served.experiment_id = periods.experiment_id
      left join {{ egocluster.enrolled_alters(experiments) }} as enrolled
        on served.experiment_id = enrolled.experiment_id and served.alter_id = enrolled.alter_id
    ) as dated
  )
{%- endmacro %}


{# Whether a time falls in the days that an experiment's graph is made from, and is early. A variant served then taints the baseline. #}
{% macro is_in_graph_days(time, settings) -%}
  {%- set end = egocluster.time_us(settings.as_of) -%}
  {{ "false" if end is none else egocluster.is_between(time, end - egocluster.days(settings.lookback_days), egocluster.early_before_us(end)) }}
{%- endmacro %}


{# Sentences that count the rows left out, from the columns `other_rows`, `other_label`, `blank_rows` and `early_rows`. #}
{% macro rows_left_out_text() -%}
  {%- for count, sentence in {
    "other_rows": " Left out are {other_rows} row(s) with a label that is no variant, such as '{other_label}'.",
    "blank_rows": " Left out are {blank_rows} row(s) with no label.",
    "early_rows": " Left out are {early_rows} row(s) from before the start.",
  }.items() %}
    case when {{ count }} > 0 then {{ egocluster.filled_in(sentence) }} else '' end {{ "||" if not loop.last }}
  {%- endfor %}
{%- endmacro %}
