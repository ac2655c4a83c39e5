{# The size filter and the strata, for the design's graph and the backtest's alike. #}

{#
  A row per ego of `edges`. A size is above the quantile q exactly when at least q * n egos
  are smaller.
#}
{% macro population(edges, in_window) %}
with sizes as (
    select
        ego_key,
        count(*) as network_size,
        {{ egocluster.exact_sum("micros") }} as total_micros,
        {{ egocluster.edge_digest() }} as edge_digest
    from {{ edges }} as edges
    where micros > 0
    group by ego_key
),

size_counts as (
    select
        network_size,
        sum(count(*)) over (order by network_size) - count(*) as smaller_egos,
        sum(count(*)) over () as all_egos
    from sizes
    group by network_size
),

set_aside as (
    {%- if egocluster.sets_edges_aside() %}
    select interactions.ego_id, {{ egocluster.exact_sum("interactions.micros") }} as micros
    from {{ egocluster.upstream("stg_egocluster__interactions") }} as interactions
    {{ egocluster.join_audience() }}
    where {{ in_window }} and {{ egocluster.is_set_aside(in_window) }}
    group by interactions.ego_id
    {%- else %}
    {{ egocluster.no_rows({"ego_id": "string", "micros": "bigint"}) }}
    {%- endif %}
)

select
    sizes.ego_key,
    egos.ego_id,
    sizes.network_size,
    sizes.total_micros,
    coalesce(set_aside.micros, 0) as aside_micros,
    sizes.edge_digest,
    size_counts.smaller_egos >= {{ egocluster.exact_share(egocluster.setting("size_quantile"), "size_counts.all_egos") }}
        as is_too_large
from sizes
inner join size_counts on sizes.network_size = size_counts.network_size
inner join {{ ref("int_egocluster__known_egos") }} as egos on sizes.ego_key = egos.ego_key
left join set_aside on egos.ego_id = set_aside.ego_id
{% endmacro %}


{% macro sets_edges_aside() %}
  {{ return(egocluster.setting("shared_ids") or egocluster.has_audience(egocluster.main_experiment())) }}
{% endmacro %}


{#
  Whether the alter of a row of `interactions`, joined to the audience, can get no variant. That is so if it is not reserved
  or, under shared_ids, if it is itself an eligible ego with a row that meets `in_window`.
#}
{% macro is_set_aside(in_window) -%}
  (not {{ egocluster.is_reserved() }}
  {%- if egocluster.setting("shared_ids") %}
    or interactions.alter_id in (
        select interactions.ego_id
        from {{ egocluster.upstream("stg_egocluster__interactions") }} as interactions
        inner join {{ ref("int_egocluster__known_egos") }} as egos on interactions.ego_id = egos.ego_id
        where egos.is_eligible and {{ in_window }}
    )
  {%- endif %})
{%- endmacro %}


{#
  A row per ego and feature. With r of n values below it, a number has
  floor(r * buckets / n) of the cut points quantile(k / buckets) below it.
#}
{% macro feature_buckets(population) %}
  {%- set features = egocluster.setting("features") -%}
  {%- set attributes = ref("stg_egocluster__egos") -%}
  {%- for feature in features %}
    {%- set built_in = {
      "network_size": egocluster.as_double("population.network_size"),
      "total_weight": egocluster.as_weight("population.total_micros"),
    }.get(feature | lower) %}
    select
        ego_key,
        {{ egocluster.text(feature) }} as feature,
        case
            when number is null then category
            else {{ egocluster.as_text(egocluster.quotient(
              "(cast(rank() over (order by number nulls last) as bigint) - 1) * " ~ egocluster.setting("feature_buckets"),
              "nullif(count(number) over (), 0)")) }}
        end as bucket,
        number
    from (
        select
            population.ego_key,
            {{ built_in or "attributes.number_" ~ loop.index }} as number,
            attributes.category_{{ loop.index }} as category
        from {{ population }} as population
        left join {{ attributes }} as attributes on population.ego_id = attributes.ego_id
    ) as feature_values
    {{ "union all" if not loop.last }}
  {%- else %}
    {{ egocluster.no_rows(egocluster.frozen_parts().features) }}
  {%- endfor %}
{% endmacro %}


{#
  A row per ego with its stratum, such as `genre=Drama|year=2|country is missing`.
  Percent signs and bars in a value are escaped as in a URL, so that labels stay distinct.
#}
{% macro strata(population, features) %}
    select
        population.ego_key,
        {% for feature in egocluster.setting("features") -%}
        coalesce(
            {{ egocluster.text(feature ~ "=") }} || replace(replace(
                max(case when features.feature = {{ egocluster.text(feature) }} then features.bucket end),
                '%', '%25'), '|', '%7C'),
            {{ egocluster.text(feature ~ " is missing") }}
        ){{ " || '|' ||" if not loop.last }}
        {% else -%}
        {{ egocluster.text("all") }}
        {% endfor -%}
        as stratum
    from {{ population }} as population
    left join {{ features }} as features on population.ego_key = features.ego_key
    group by population.ego_key
{% endmacro %}


{% macro is_grouped() %}
  {{ return(egocluster.setting("grouping") != "none" and not egocluster.lacks_python()) }}
{% endmacro %}
