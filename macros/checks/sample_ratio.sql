{#
  What may explain a list that is not in the declared shares as a whole: a ramp, or strata. `alters` has a row for each
  alter in the draw, with its `arm`, `listed_at_us` and `stratum`. python/egocluster/analysis/sample_ratio.py has the same
  rules, and gives no estimates where this check fails. Change them together.
#}

{# A query for the parts of the list that are tested beside the whole: the last phase of a ramp, and each large stratum. #}
{% macro parts_of_list(alters) -%}
  {%- set least = egocluster.check_limit("sample_ratio", "least_part") ~ " * (select count(*) from " ~ alters ~ " as everyone)" -%}
  select 'last phase' as part, {{ egocluster.text("") }} as stratum, {{ egocluster.units_by_arm() }}
  from {{ alters }} as alters
  where {{ egocluster.is_in_last_phase(alters) }}
  having count(*) > 0
  union all
  select 'stratum' as part, stratum, {{ egocluster.units_by_arm() }}
  from (select arm, coalesce(stratum, '') as stratum from {{ alters }} as alters) as named
  group by stratum
  having count(*) >= {{ least }}
{%- endmacro %}


{# Aggregates that count rows by their `arm`, and in all. #}
{% macro units_by_arm() -%}
  {% for arm in egocluster.arm_numbers() %}count(case when arm = {{ arm }} then 1 end) as units_in_{{ arm }}, {% endfor %}count(*) as all_units
{%- endmacro %}


{#
  A condition for the alters that entered since the shares last changed. It is false if they never did. Those who entered
  after the last one in control are passed over, as the test had by then been rolled out.
#}
{% macro is_in_last_phase(alters) %}
  {% set last_control = "(select max(listed_at_us) from " ~ alters ~ " as controls where arm = 0)" %}
  {% set found = egocluster.first_row("select max(to_us) as to_us, count(case when listed_at_us > to_us then 1 end) as rolled_out from "
    ~ "(select listed_at_us, " ~ last_control ~ " as to_us from " ~ alters ~ " as alters) as entries") %}
  {% if not found or found.to_us is none %}{{ return("false") }}{% endif %}
  {% set conditions = ["listed_at_us <= " ~ found.to_us | int] %}
  {% for _ in range(1000) %}
    {% set change = egocluster.clearest_change(alters, conditions | join(" and ")) %}
    {% if change is none %}{% break %}{% endif %}
    {% do conditions.append("listed_at_us >= " ~ change) %}
  {% endfor %}
  {% set has_changed = conditions | length > 1 or found.rolled_out >= egocluster.check_catalogue().sample_ratio.limits.fewest_in_phase %}
  {{ return(conditions | join(" and ") if has_changed else "false") }}
{% endmacro %}


{#
  Among the alters that meet a condition, the time at which a chi-squared test tells the earlier from the later best. It is none
  unless the p-value is under 0.0001. This is one step of `phases_of_entry` in python/egocluster/analysis/rollout/strata.py.
#}
{% macro clearest_change(alters, where) %}
  {% set arms, fewest = egocluster.arm_numbers(), egocluster.check_limit("sample_ratio", "fewest_in_phase") %}
  {% set by_arms_present = {1: 15.136705226623397, 2: 15.136705226623397, 3: 18.420680743952364, 4: 21.107513466160444, 5: 23.512742444990838} %}
  {% set query %}
    select
      listed_at_us,
      {% for arm in arms %}case when total_{{ arm }} > 0 then 1 else 0 end {{ "as arms_present," if loop.last else "+" }} {% endfor %}
      ({% for arm in arms %}
        coalesce({{ egocluster.ratio("power(earlier_" ~ arm ~ " - earlier_all * total_" ~ arm ~ " / total_all, 2) * total_all", "total_" ~ arm) }}, 0)
        {{ "+" if not loop.last }}
      {% endfor %}) / nullif(earlier_all * (1 - earlier_all / total_all), 0) as chi_squared
    from (
      select
        {%- for arm in arms + ["all"] %}
        {%- set units = "all_units" if loop.last else "units_in_" ~ arm %}
        {{ egocluster.as_double("sum(" ~ units ~ ") over (order by listed_at_us rows unbounded preceding) - " ~ units) }} as earlier_{{ arm }},
        {{ egocluster.as_double("sum(" ~ units ~ ") over ()") }} as total_{{ arm }},
        {%- endfor %}
        listed_at_us
      from (select listed_at_us, {{ egocluster.units_by_arm() }} from {{ alters }} as alters where {{ where }} group by listed_at_us) as entries
    ) as cuts
    where earlier_all >= {{ fewest }} and total_all - earlier_all >= {{ fewest }}
    order by chi_squared desc, listed_at_us
  {% endset %}
  {% set best = egocluster.first_row(query) %}
  {{ return(best.listed_at_us | int if best and best.chi_squared | float > by_arms_present[best.arms_present | int] else none) }}
{% endmacro %}


{#
  A query for one row: the number of `strata`, whether any `has_comparison` with control, and whether they `have_own_shares`.
  That is a chi-squared test of stratum by arm, whose cube root is close to normal.
#}
{% macro strata_of_list(alters) -%}
  {%- set arms = egocluster.arm_numbers() -%}
  {%- set freedom = "greatest(count(*) - 1, 0) * " ~ (arms | length - 1) -%}
  {%- set variance = egocluster.ratio("2", "9 * " ~ freedom) -%}
  select
    count(*) as strata,
    {{ egocluster.any_row("units_in_0 > 0 and units_in_0 < all_units") }} as has_comparison,
    coalesce(
      (power({{ egocluster.ratio("sum(chi_squared)", freedom) }}, {{ egocluster.double(1 / 3) }}) - 1 + {{ variance }}) / sqrt({{ variance }})
        > {{ egocluster.check_limit("sample_ratio", "strata_errors") }},
      false
    ) as have_own_shares
  from (
    select
      units_in_0,
      all_units,
      {%- for arm in arms %}
      {%- set expected = "all_units * " ~ egocluster.ratio("sum(units_in_" ~ arm ~ ") over ()", "sum(all_units) over ()") %}
      coalesce({{ egocluster.ratio("power(units_in_" ~ arm ~ " - " ~ expected ~ ", 2)", expected) }}, 0) {{ "as chi_squared" if loop.last else "+" }}
      {%- endfor %}
    from (select {{ egocluster.units_by_arm() }} from {{ alters }} as alters group by stratum) as counts
  ) as cells
{%- endmacro %}
