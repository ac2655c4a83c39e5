{{ config(enabled=egocluster.is_enabled()) }}

{% set is_supplied = egocluster.has("assignments") %}
{% if is_supplied %}
    {% set missing = egocluster.first_row(
        "select count(*) as units, min(unit_id) as example from " ~ ref("egocluster_units") ~ " as units"
        ~ " left join " ~ ref("stg_egocluster__assignments") ~ " as supplied on units.unit_id = supplied.ego_id"
        ~ " where units.ego_key = units.unit_key and supplied.is_treated is null"
    ) %}
    {% if missing and missing.units %}
        {% do egocluster.refuse("the assignments input gives no variant for " ~ missing.units ~ " starting unit(s), "
            ~ "such as '" ~ missing.example ~ "'. It must cover them all.") %}
    {% endif %}
{% endif %}

select
    units.ego_key,
    units.ego_id,
    units.unit_key,
    units.unit_id,
    units.stratum_key,
    units.total_micros,
    {{ "supplied.is_treated" if is_supplied else egocluster.seeded_key("ego", "units.unit_id") ~ " < 0" }}
        as is_treated,
    {{ egocluster.draw_of(egocluster.seeded_key("drop", "units.unit_id")) }} as drop_draw
from {{ ref("egocluster_units") }} as units
{% if is_supplied %}
    inner join {{ ref("stg_egocluster__assignments") }} as supplied on units.unit_id = supplied.ego_id
{% endif %}
