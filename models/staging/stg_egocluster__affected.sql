{{ config(enabled=egocluster.has("outcomes")) }}
-- depends_on: {{ ref("egocluster_settings") }}

{% set name = egocluster.requested("affected_column") %}
{% if name and egocluster.has("outcomes") and not egocluster.has("egos") %}
    {% do egocluster.refuse("affected_column names a column of the egos input, which is unset. Set both or neither.") %}
{% endif %}

{% set input = egocluster.open_input("egos", needed=name) %}
{% if input %}
    {% set column = egocluster.find_column(input, name, "Correct the setting affected_column.") %}
    select
        {{ egocluster.unique_ego_id(input) }} as ego_id,
        {{ egocluster.boolean_value(column) }} as is_affected
    from {{ input.relation }}
{% else %}
    {{ egocluster.no_rows({"ego_id": "string", "is_affected": "boolean"}) }}
{% endif %}
