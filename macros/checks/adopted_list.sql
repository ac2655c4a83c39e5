{# What is looked at in the list of a test that another tool ran. `listed` is its staging model. #}

{% macro refuse_unusable_list(listed, counts) %}
  {% set found = egocluster.is_drafting() and egocluster.first_row(
    "select count(*) as alters, count(arm) as usable, (select count(last_at_us) from " ~ counts ~ " as counts) as dated from " ~ listed ~ " as listed") %}
  {% if found and not found.alters %}
    {% do egocluster.refuse_input("the alter_assignments input has no rows for this experiment. If it has a column experiment_id, "
      ~ "set experiment_id to the test's value there.") %}
  {% elif found and not found.usable %}
    {% do egocluster.refuse_input("no alter in the alter_assignments input has an id and exactly one variant. Give the rows of one test.") %}
  {% elif found and found.dated and not egocluster.setting("as_of") %}
    {% do egocluster.refuse_misfits(egocluster.peek_at_input(egocluster.main_experiment(), "alter_assignments")) %}
  {% endif %}
{% endmacro %}


{# A measure of unmatched_ids. A listed alter may be new, so it is looked for at any time. #}
{% macro list_matches(input_name, listed, interactions) -%}
  {{ egocluster.id_matches(
    input_name, "interactions",
    "select " ~ egocluster.experiment_id() ~ " as experiment_id, alter_id as id from " ~ listed ~ " as listed where alter_id is not null",
    "select " ~ egocluster.experiment_id() ~ " as experiment_id, alter_id as id, "
      ~ egocluster.any_row(egocluster.is_in_graph("interactions")) ~ " as is_expected from " ~ interactions
      ~ " as interactions where alter_id is not null group by alter_id",
    side="alter"
  ) }}
{%- endmacro %}


{# The measure of adopted_list before the test's own interactions are read. Alters that have only other labels or early rows are no part of it. #}
{% macro list_faults(listed) -%}
  {%- set many, some = egocluster.check_limit("adopted_list", "left_out"), egocluster.check_limit("adopted_list", "ordinary") -%}
  select
    *,
    mixed + blank as value,
    {{ egocluster.rows_left_out_text() }} as left_out,
    case
      when mixed > {{ many }} * (alters - blank) then 'unsteady'
      when returned > {{ many }} * (alters - blank) then 'begun'
      when {{ "false" if egocluster.setting("as_of") else "true" }} then 'undated'
      when treated_early > {{ some }} * (alters - blank) then 'early'
      when mixed + blank > {{ some }} * alters then 'some'
      when mixed + blank > 0 then 'few'
      else 'clean'
    end as finding
  from (
    select
      count(case when arm is not null or is_mixed or other_rows + early_rows = 0 then 1 end) as alters,
      count(case when is_mixed then 1 end) as mixed,
      count(case when arm is null and not is_mixed and other_rows + early_rows = 0 then 1 end) as blank,
      count(case when was_treated_early then 1 end) as treated_early,
      count(case when was_treated_early and has_later_row then 1 end) as returned,
      {%- for name in ["other_rows", "blank_rows", "early_rows"] %}
      cast(sum({{ name }}) as bigint) as {{ name }},
      {%- endfor %}
      min({{ egocluster.by_code_point("other_label") }}) as other_label
    from {{ listed }} as listed
    having count(*) > 0
  ) as counts
{%- endmacro %}
