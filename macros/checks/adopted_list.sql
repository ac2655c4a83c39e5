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
    {% do egocluster.refuse_input("the graph must end before the test in alter_assignments began. Set starts_at to that time.") %}
  {% endif %}
{% endmacro %}


{# A measure of unmatched_ids. A listed alter may be new, so it is looked for at any time. #}
{% macro list_matches(listed, interactions) -%}
  {{ egocluster.id_matches(
    "alter_assignments input", "interactions",
    "select " ~ egocluster.experiment_id() ~ " as experiment_id, alter_id as id from " ~ listed ~ " as listed where alter_id is not null",
    "select " ~ egocluster.experiment_id() ~ " as experiment_id, alter_id as id, "
      ~ egocluster.any_row(egocluster.is_in_graph("interactions")) ~ " as is_expected from " ~ interactions
      ~ " as interactions where alter_id is not null group by alter_id",
    side="alter"
  ) }}
{%- endmacro %}


{# The measure of adopted_list before the test's own interactions are read. #}
{% macro list_faults(listed) -%}
  select
    *,
    mixed + blank as value,
    case
      when mixed + blank > {{ egocluster.check_limit("adopted_list", "left_out") }} * alters then 'unsteady'
      when {{ "false" if egocluster.setting("as_of") else "true" }} then 'undated'
      when mixed + blank > {{ egocluster.check_limit("adopted_list", "ordinary") }} * alters then 'some'
      when mixed + blank > 0 then 'few'
      else 'clean'
    end as finding
  from (
    select
      count(*) as alters,
      count(case when is_mixed then 1 end) as mixed,
      count(case when arm is null and not is_mixed then 1 end) as blank
    from {{ listed }} as listed
    having count(*) > 0
  ) as counts
{%- endmacro %}
