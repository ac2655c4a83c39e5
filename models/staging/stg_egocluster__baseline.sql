{{ egocluster.built_for("any_baseline") }}

{% set main = egocluster.main_experiment() %}
{% set input = egocluster.open_design_input("baseline") %}
{# dbt must learn of the events as it parses, even if a baseline input takes their place in this run. #}
{% if not main.settings.baseline or not execute and not egocluster.is_demo() %}
    {% set cut = egocluster.event_baseline("ego") %}
{% endif %}

{% if input %}
    {% set counted = egocluster.first_row(
        "select count(*) as total from " ~ input.relation ~ " where " ~ egocluster.own_rows(input)
    ) %}
    {% if counted and counted.total == 0 %}
        {% do egocluster.refuse_input("the baseline input has no rows for the experiment '" ~ main.id
            ~ "'. Check its experiment_id column, or unset baseline.") %}
    {% endif %}
    {% set given = egocluster.metric_rows(input) %}
{% endif %}

{% if input and not egocluster.problem(main) %}
    select
        ego_id,
        column_name,
        column_position,
        value,
        {{ egocluster.text("baseline") }} as period,
        {{ egocluster.text(none) }} as measure
    from ({{ given }}) as given
    where coalesce(only_for, {{ egocluster.experiment_id() }}) = {{ egocluster.experiment_id() }}
{% elif main.settings.baseline %}
    {{ egocluster.no_rows(egocluster.frozen_parts().baseline) }}
{% else %}
    select
        id as ego_id,
        column_name,
        column_position,
        value,
        period,
        measure
    from ({{ cut }}) as cut
{% endif %}
