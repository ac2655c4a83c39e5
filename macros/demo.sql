{# A number in (0, 1) that depends only on its arguments, so the demo is the same everywhere. #}
{% macro demo_uniform(purpose) -%}
  ((md5_number_upper(concat_ws(':', '{{ purpose }}', {{ varargs | join(", ") }})) // 4096 + 0.5) / 4503599627370496)
{%- endmacro %}


{% macro demo_start() -%}
  timestamp '{{ egocluster.demo_settings().as_of }}'
{%- endmacro %}


{# The weeks after the start that have orders: two, or as many as ends_at takes. #}
{% macro demo_weeks() %}
  {% set length = egocluster.time_us(egocluster.setting("ends_at")) or 0 %}
  {% set weeks = (length - egocluster.time_us(egocluster.demo_settings().as_of)) // egocluster.days(7) %}
  {{ return([2, [weeks, 26] | min] | max) }}
{% endmacro %}


{#
  The change that the demo plants. A treated buyer's orders are 5% larger. Sellers respond with better offers for all their
  buyers, treated or not, which adds up to 25% more, in proportion to the share of their orders that treated buyers place.
  That response is above the design's mde_rivalry, so the data can tell that other sellers did not pay for all of it.
#}
{% macro demo_amount(amount, treated, treated_share) -%}
  round({{ amount }} * (1 + 0.05 * {{ treated }}) * (1 + 0.25 * {{ treated_share }}), 2)
{%- endmacro %}


{# Each seller's metrics over two weeks, counted from the start. #}
{% macro demo_metrics(orders, first_week) %}
    select
        sellers.ego_id,
        round(coalesce(sum(orders.amount), 0), 2) as amount,
        count(orders.amount) as orders,
        count(case when orders.is_returned then 1 end) as is_returned
    from {{ ref("egocluster_demo_sellers") }} as sellers
    left join {{ orders }} as orders
        on sellers.ego_id = orders.ego_id
            and orders.occurred_at >= {{ egocluster.demo_start() }} + to_weeks({{ first_week }})
            and orders.occurred_at < {{ egocluster.demo_start() }} + to_weeks({{ first_week + 2 }})
    group by sellers.ego_id
{% endmacro %}
