{{ egocluster.built_for("alter_assignments") }}

{% set input = egocluster.open_design_input("alter_assignments") %}
{% if input %}
    {% set own_rows = egocluster.own_rows(input) %}
    {% set time = egocluster.served_time_column(input) %}
    with listed as (
        select
            {{ egocluster.id_value(egocluster.id_column(input, "alter")) }} as alter_id,
            {{ egocluster.arm_value(input, own_rows) }} as arm,
            {{ egocluster.time_value(time) if time else "cast(null as bigint)" }} as listed_at_us
        from {{ input.relation }}
        where {{ own_rows }}
    )

    select
        alter_id,
        case when min(arm) = max(arm) and alter_id is not null then min(arm) end as arm,
        coalesce(min(arm) < max(arm) and alter_id is not null, false) as is_mixed,
        min(listed_at_us) as listed_at_us,
        {{ egocluster.text(none) }} as stratum
    from listed
    group by alter_id
{% else %}
    {{ egocluster.no_rows({"alter_id": "string", "arm": "integer", "is_mixed": "boolean", "listed_at_us": "bigint", "stratum": "string"}) }}
{% endif %}
