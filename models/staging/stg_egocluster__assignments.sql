{{ egocluster.built_for("assignments") }}

{% set input = egocluster.open_design_input("assignments") %}
{% if input %}
    {% set own_rows = egocluster.own_rows(input) %}
    select
        {{ egocluster.unique_ego_id(input, own_rows) }} as ego_id,
        {{ egocluster.arm_value(input, own_rows) }} as arm
    from {{ input.relation }}
    where {{ own_rows }}
{% else %}
    {{ egocluster.no_rows({"ego_id": "string", "arm": "integer"}) }}
{% endif %}
