{{ config(enabled=egocluster.is_enabled(), materialized="view") }}

{% set found = egocluster.first_row("select count(distinct stratum_key) as strata from " ~ ref("egocluster_strata")) %}
{% if found and found.strata > 10000 %}
    {% do egocluster.refuse("the features make " ~ found.strata ~ " strata, and the limit is 10000. "
        ~ "Drop a feature that has many different values, or lower feature_buckets.") %}
{% endif %}

with egos as (
    select
        population.ego_key,
        population.ego_id,
        population.total_micros,
        strata.stratum_key
    from {{ ref("egocluster_population") }} as population
    inner join {{ ref("egocluster_strata") }} as strata on population.ego_key = strata.ego_key
    where not population.is_too_large
)

{% if egocluster.has("grouping") %}
    select
        egos.ego_key,
        egos.ego_id,
        egos.total_micros,
        members.unit_key,
        first_value(egos.ego_id) over (partition by members.unit_key order by egos.ego_key) as unit_id,
        first_value(egos.stratum_key) over (
            partition by members.unit_key order by egos.total_micros desc, egos.ego_key asc
        ) as stratum_key
    from egos
    inner join {{ ref("egocluster_groups") }} as members on egos.ego_key = members.ego_key
{% else %}
    select
        ego_key,
        ego_id,
        total_micros,
        ego_key as unit_key,
        ego_id as unit_id,
        stratum_key
    from egos
{% endif %}
