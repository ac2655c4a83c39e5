{{ config(enabled=egocluster.is_enabled(), materialized=egocluster.table()) }}

{% call(experiment) egocluster.read_for_each(
    egocluster.experiments_in_play("served"), {"alter_id": "string", "arm": "integer", "served_at_us": "bigint"}
) %}
    {% set input = egocluster.open_input(experiment, "served") %}
    {% if input %}
        {% set time = egocluster.served_time_column(input) %}
        select distinct
            {{ egocluster.named_experiment(input) }} as only_for,
            {{ egocluster.id_value(egocluster.id_column(input, "alter")) }} as alter_id,
            {{ egocluster.arm_value(input, egocluster.own_rows(input)) }} as arm,
            {{ egocluster.time_value(time) if time else "cast(null as bigint)" }} as served_at_us
        from {{ input.relation }}
    {% endif %}
{% endcall %}
