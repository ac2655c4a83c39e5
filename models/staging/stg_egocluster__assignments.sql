{{ config(enabled=egocluster.has("assignments")) }}
-- depends_on: {{ ref("egocluster_settings") }}

{% set input = egocluster.open_input("assignments", needed=not egocluster.frozen()) %}
{% if input %}
    {% set column = egocluster.find_column(input, "variant", "Add it, with the values treatment and control.") %}
    {% set variant = "lower(" ~ egocluster.text_value(column) ~ ")" %}
    {% do egocluster.refuse_values(
        column, variant ~ " not in ('treatment', 'control')", "is neither treatment nor control. Correct it"
    ) %}

    select
        {{ egocluster.unique_ego_id(input) }} as ego_id,
        {{ variant }} = 'treatment' as is_treated
    from {{ input.relation }}
{% else %}
    {{ egocluster.no_rows({"ego_id": "string", "is_treated": "boolean"}) }}
{% endif %}
