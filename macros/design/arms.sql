{#
  An arm is a variant's place in this list: control, which is what an alter outside the assignment gets, then the others by
  name. Like the macros below, it speaks of the main experiment unless it is given another's `settings`.
#}
{% macro arms(settings=none) %}
  {% set shares = settings.variants if settings else egocluster.setting("variants") %}
  {% set arms = [{"name": "control", "share": shares["control"]}] %}
  {% for name in shares | sort(case_sensitive=true) if name != "control" %}{% do arms.append({"name": name, "share": shares[name]}) %}{% endfor %}
  {{ return(arms) }}
{% endmacro %}


{# Whether alters follow their egos' coins. If not, an ego has no variant. #}
{% macro is_clustered() %}
  {{ return(egocluster.setting("randomise") == "egos") }}
{% endmacro %}


{% macro arm_numbers() %}
  {{ return(range(egocluster.arms() | length) | list) }}
{% endmacro %}


{# The arm that a seeded key draws. Arms 1, 2, ... take their shares of the lowest keys, and control the rest. #}
{% macro drawn_arm(key, settings=none) -%}
  {%- set arms = egocluster.arms(settings) -%}
  case
    {%- for arm in range(1, arms | length) %}
    when {{ key }} < {{ (arms[1:arm + 1] | sum(attribute="share") * 2 ** 64) | int - 2 ** 63 }} then {{ arm }}
    {%- endfor %}
    else 0
  end
{%- endmacro %}


{% macro variant_name(arm, settings=none) -%}
  case {{ arm }} {% for each in egocluster.arms(settings) %}when {{ loop.index0 }} then {{ egocluster.text(each.name) }} {% endfor %}end
{%- endmacro %}


{# Null for a name that no arm has. #}
{% macro arm_of(variant, settings=none) -%}
  case {{ variant }} {% for each in egocluster.arms(settings) %}when {{ egocluster.text(each.name) }} then {{ loop.index0 }} {% endfor %}end
{%- endmacro %}


{# `arm_of` the variant in a `row` of any of these experiments. #}
{% macro arm_in(experiments, row) -%}
  {%- call(experiment) egocluster.by_experiment(experiments, row ~ ".experiment_id", "integer") -%}
    {{ egocluster.arm_of(row ~ ".variant", experiment.settings) }}
  {%- endcall -%}
{%- endmacro %}


{# A row for each arm, and one with a null arm for all of them, to join summaries to. #}
{% macro arms_and_all() -%}
  (
    {%- for each in egocluster.arms() %}
    select {{ loop.index0 }} as arm, {{ egocluster.text(each.name) }} as variant
    union all
    {%- endfor %}
    select cast(null as integer) as arm, 'all' as variant
  )
{%- endmacro %}


{# A post-hook of the draw. #}
{% macro refuse_undrawn_units() %}
  {%- set missing = egocluster.setting("assignments") and egocluster.first_row(
    "select count(*) as units, min(unit_id) as example from " ~ this ~ " where ego_key = unit_key and arm is null") -%}
  {%- if missing and missing.units -%}
    {%- do egocluster.refuse_input("the assignments input gives no variant for " ~ missing.units ~ " starting unit(s), such as '"
      ~ missing.example ~ "'. It must cover them all.") -%}
  {%- endif -%}
{% endmacro %}
