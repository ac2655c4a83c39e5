{#
  Who may take part in an experiment. An alter is eligible unless the alters input or a holdout says otherwise, and a launch would
  treat every eligible alter. The experiment reserves the eligible ones or, in a layer, some of them. The edges of all the others
  are set aside: they count in the egos' totals, and nobody votes with them.

  The launch freezes this for the alters that it knows, as the part `audience`. Any other alter is judged when it is first seen.
#}

{% macro has_audience(experiment) %}
  {{ return(experiment.settings.alters is not none or experiment.settings.layer is not none or egocluster.holdout_id(experiment) is not none) }}
{% endmacro %}


{# A query for how each of some `alters` stands today: whether it `is_eligible`, `is_waiting` for its holdout, or `is_taken` in the layer. #}
{% macro standing_today(experiment, alters) -%}
  {%- set listed = "(select alter_id, is_eligible from " ~ egocluster.upstream("stg_egocluster__alters") ~ " where "
    ~ egocluster.is_one_of([experiment]) ~ ")" if experiment.settings.alters and execute -%}
  {%- set holdout = egocluster.holdout_standing(experiment) -%}
  {%- set layer = egocluster.layer_claims(experiment) -%}
  select
    alters.alter_id,
    {{ "coalesce(listed.is_eligible, unlisted.is_eligible)" if listed else "true" }} and not {{ holdout.is_held_out }} as is_eligible,
    {{ holdout.is_waiting }} as is_waiting,
    {{ layer.is_taken }} as is_taken
  from {{ alters }} as alters
  {%- if listed %}
  -- An alter that is not listed is eligible only if the input is a list of exclusions.
  cross join (select count(*) > 0 and not {{ egocluster.any_row("is_eligible") }} as is_eligible from {{ listed }} as listed) as unlisted
  left join {{ listed }} as listed on alters.alter_id = listed.alter_id
  {%- endif %}
  {{ (holdout.joins + layer.joins) | join("\n  ") }}
{%- endmacro %}


{#
  A row for each alter in `sums` of those experiments that have an audience, to select from. It says whether the alter `is_eligible`,
  and whether it `may_join` as a newcomer.
#}
{% macro later_audience(experiments, sums) -%}
  (
    {{ egocluster.no_rows({"experiment_id": "string", "alter_id": "string", "is_eligible": "boolean", "may_join": "boolean"}) }}
    {%- for experiment in experiments if egocluster.has_audience(experiment) %}
    union all
    select
      {{ egocluster.text(experiment.id) }} as experiment_id,
      today.alter_id,
      coalesce(frozen.is_eligible, today.is_eligible) as is_eligible,
      today.is_eligible and not today.is_waiting and coalesce(
        frozen.is_reserved, not today.is_taken and {{ egocluster.has_slot(experiment.launch.settings if experiment.launch else {}, "today.alter_id") }}
      ) as may_join
    from (
      {{ egocluster.standing_today(experiment, "(select distinct alter_id from " ~ sums ~ " where " ~ egocluster.is_one_of([experiment]) ~ ")") }}
    ) as today
    left join {{ egocluster.part("audience", [experiment]) }} as frozen on today.alter_id = frozen.alter_id
    {%- endfor %}
  )
{%- endmacro %}


{# An experiment that was launched for some alters only goes on needing to know which, since new ones arrive. #}
{% macro require_alters_inputs(experiments) %}
  {% for experiment in experiments if egocluster.is_building() and experiment.launch
    and experiment.launch.settings.get("alters") and not experiment.settings.alters %}
    {% do egocluster.refuse_input("the experiment '" ~ experiment.id ~ "' was launched with an alters input, which is now unset. "
      ~ "Set it again: it says which new alters are eligible.", experiment) %}
  {% endfor %}
{% endmacro %}


{# For the design: joins the draft's audience to rows named `interactions`, so that `is_reserved` can be asked of them. #}
{% macro join_audience() -%}
  {%- if egocluster.has_audience(egocluster.main_experiment()) -%}
    left join {{ egocluster.draft("audience") }} as audience on interactions.alter_id = audience.alter_id
  {%- endif -%}
{%- endmacro %}


{% macro is_reserved() -%}
  {{ "coalesce(audience.is_reserved, false)" if egocluster.has_audience(egocluster.main_experiment()) else "true" }}
{%- endmacro %}


{# A post-hook of the draft's audience. Stops when nobody is left to assign, or when the layer has too little room. #}
{% macro refuse_empty_audience() %}
  {% set main = egocluster.main_experiment() %}
  {% set found = egocluster.is_drafting() and egocluster.has_audience(main) and egocluster.first_row(
    "select count(*) as alters, count(case when is_eligible then 1 end) as eligible, count(case when is_reserved then 1 end) as reserved from " ~ this) %}
  {% if found and not found.eligible %}
    {% set causes = ["the column 'eligible' of the alters input, and that its ids are those of the interactions"] if main.settings.alters else [] %}
    {% do causes.extend(["that the holdout '" ~ main.settings.holdout ~ "' has treated alters"] if main.settings.holdout else []) %}
    {% do egocluster.refuse_input("no alter with interactions is eligible. Check " ~ causes | join(", and ") ~ ".") %}
  {% elif found and main.settings.layer %}
    {% do egocluster.refuse_crowded_layer(main, (found.reserved | int) / (found.eligible | int)) %}
  {% endif %}
{% endmacro %}
