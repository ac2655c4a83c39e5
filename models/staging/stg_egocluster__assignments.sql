{{ egocluster.built_for("assignments") }}

{% set input = egocluster.open_design_input("assignments") %}
{% if input %}
    select
        {{ egocluster.unique_ego_id(input) }} as ego_id,
        {{ egocluster.arm_value(input) }} as arm
    from {{ input.relation }}
{% else %}
    {{ egocluster.no_rows({"ego_id": "string", "arm": "integer"}) }}
{% endif %}
