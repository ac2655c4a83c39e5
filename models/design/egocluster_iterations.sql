{{ config(enabled=egocluster.is_enabled(), materialized="view") }}

{% for number in range(egocluster.requested("iterations") + 1) %}
    select
        {{ number }} as iteration,
        {{ egocluster.drawn_columns() | join(", ") }},
        loss_micros,
        expected_micros,
        treatment_alters,
        control_alters
    from {{ egocluster.iteration_ref(number) }}
    {{ "union all" if not loop.last }}
{% endfor %}
