{{ config(enabled=egocluster.is_enabled()) }}

{% set input = egocluster.open_design_input("egos") %}
{% set eligible = input and egocluster.find_column(input, "eligible") %}
{% set built_in = ["network_size", "total_weight"] %}

-- The feature in place N is number_N if it is numeric, or else category_N.
select
    {% for feature in egocluster.setting("features") %}
        {% if feature | lower not in built_in and not egocluster.setting("egos")
            and egocluster.is_building() and egocluster.is_drafting() %}
            {% do egocluster.refuse_input("the feature '" ~ feature ~ "' is unknown. Give an egos input that has it, "
                ~ "or use the built-in network_size or total_weight.") %}
        {% endif %}
        {% set column = input and feature | lower not in built_in
            and egocluster.find_column(input, feature, "Correct the setting features.") %}
        {% set is_number = column and column.kind in ["integer", "decimal", "float"] %}
        {{ egocluster.number_value(column) if is_number else egocluster.double(none) }} as number_{{ loop.index }},
        {{ egocluster.text_value(column) if column and not is_number else egocluster.text(none) }}
            as category_{{ loop.index }},
    {% endfor %}
    {{ egocluster.unique_ego_id(input) if input else egocluster.text(none) }} as ego_id,
    coalesce({{ egocluster.boolean_value(eligible) if eligible else "null" }}, true) as is_eligible
from {{ input.relation if input else egocluster.one_row() ~ " where false" }}
