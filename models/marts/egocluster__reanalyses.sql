{{ config(enabled=egocluster.is_enabled(), meta={"holds": "reanalysed_experiments"}) }}

{% set columns = {"is_headline": "boolean"} %}
{% for name, column in (graph.nodes[model.unique_id].columns.items() if execute else [])
    if name not in ["experiment_id", "side", "warnings", "closed_at", "computed_at", "made_from"] %}
    {% do columns.update({name: column.data_type}) %}
{% endfor %}

with headlines as (
    {% for result, side in {"effects": "ego", "alter_effects": "alter"}.items() %}
        select
            *,
            {{ egocluster.text(side) }} as side
        from ({{ egocluster.python_result("analysis", result, columns) }}) as effects
        where is_headline
        {{ "union all" if not loop.last }}
    {% endfor %}
),

-- The mart `checks` keeps what was found when the experiment closed, so what this run finds goes here.
troubles as (
    select
        experiment_id,
        {{ egocluster.joined("message", " ") }} as warnings
    from {{ ref("int_egocluster__data_checks") }}
    where status <> 'pass'
    group by experiment_id
)

select
    headlines.experiment_id,
    headlines.side,
    {% for name in columns if name != "is_headline" %}
        headlines.{{ name }},
    {% endfor %}
    troubles.warnings,
    closings.closed_at,
    {{ egocluster.now() }} as computed_at,
    {{ egocluster.made_from("analysis", "headlines.experiment_id") }} as made_from
from headlines
inner join {{ egocluster.closings() }} as closings on headlines.experiment_id = closings.experiment_id
left join troubles on headlines.experiment_id = troubles.experiment_id
