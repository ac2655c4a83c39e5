{{ config(enabled=egocluster.is_enabled(), meta={"holds": "open_experiments"}) }}

{% set open = egocluster.experiments() | rejectattr("status", "eq", "closed") | list %}

with inputs as (
    {{ egocluster.no_rows({"experiment_id": "string", "value": "float8", "problem": "string", "finding": "string"}) }}
    {% for experiment in open if egocluster.problem(experiment) or not (experiment.launch or experiment.is_main) %}
        union all
        select
            {{ egocluster.text(experiment.id) }} as experiment_id,
            null as value,
            {{ egocluster.text(egocluster.problem(experiment)) }} as problem,
            '{{ "bad" if experiment.launch or experiment.is_main else "not_launched" }}' as finding
    {% endfor %}
),

findings as (
    {{ egocluster.check_rows("inputs") }}
    union all
    -- Once a design is launched, nothing can be done about most of what its checks warned of.
    select
        frozen.experiment_id,
        frozen.check_name,
        case
            when experiments.is_launched and frozen.status = 'warn'
                and frozen.check_name not in ('unmatched_ids', 'adopted_list') then 'pass'
            else frozen.status
        end as status,
        frozen.value,
        frozen.message
    from {{ egocluster.part("checks", open) }} as frozen
    inner join {{ egocluster.upstream("int_egocluster__experiments") }} as experiments
        on frozen.experiment_id = experiments.experiment_id
    {% for stage in ["design", "data", "exposure", "analysis"] %}
        union all
        select
            experiment_id,
            check_name,
            status,
            value,
            message
        from {{ egocluster.rows_for(
            open if stage == "analysis" else egocluster.experiments_in_play(),
            (ref if stage in ["design", "exposure"] else egocluster.upstream)("int_egocluster__" ~ stage ~ "_checks")
        ) }} as checks
    {% endfor %}
),

-- A check that looks at several things reports those that came out worst.
ranked as (
    select
        *,
        dense_rank() over (
            partition by experiment_id, check_name order by case status when 'fail' then 1 when 'warn' then 2 else 3 end
        ) as place
    from findings
)

select
    experiment_id,
    check_name,
    status,
    max(value) as value,
    {{ egocluster.joined("message", " ") }} as message
from (
    select
        experiment_id,
        check_name,
        status,
        message,
        max(value) as value
    from ranked
    where place = 1
    group by experiment_id, check_name, status, message
) as messages
group by experiment_id, check_name, status
