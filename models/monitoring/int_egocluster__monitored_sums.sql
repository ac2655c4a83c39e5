{{ egocluster.built_for("monitoring") }}
-- depends_on: {{ ref("int_egocluster__later_input_checks") }}

{% call egocluster.each_experiment("monitoring") %}
    {% set windows = egocluster.monitored_windows() %}
    {% set input_key = egocluster.monitored_input_key(windows) %}
    {% set is_clustered = egocluster.is_clustered() %}
    {% set micros %}
        case windows.number
            {% for window in windows %} when {{ loop.index }} then micros_{{ loop.index }}{% endfor %}
        end
    {% endset %}

    {% if egocluster.was_built_from(input_key) %}
        select {{ model.columns | reject("eq", "experiment_id") | join(", ") }}
        from {{ this }}
        where input_key = {{ egocluster.text(input_key) }}
    {% else %}
        with windows as (
            {% for window in windows %}
                select
                    {{ loop.index }} as number,
                    {{ window.day }} as day,
                    '{{ window.graph }}' as graph
                {{ "union all" if not loop.last }}
            {% endfor %}
        ),

        -- Without clusters all egos and assigned alters count as one arm, which has no name.
        egos as (
            select
                ego_id,
                status,
                case when status = 'in_experiment' then ego_key end as ego_key,
                case when status = 'in_experiment' then coalesce({{ egocluster.arm_of("variant") }}, -1) end as arm
            from {{ egocluster.this_experiment("egos") }} as current_egos
            where is_in_graph
        ),

        -- One pass, with a column for each window. The egos outside the experiment count as one, with a null key.
        pairs as (
            select
                {% for window in windows %}
                    {{ egocluster.exact_sum("case when " ~ egocluster.is_in_window(window) ~ " then interactions.micros end") }}
                        as micros_{{ loop.index }},
                {% endfor %}
                egos.ego_key,
                egos.arm as ego_arm,
                interactions.alter_id
            from {{ egocluster.later_interactions() }} as interactions
            inner join egos on interactions.ego_id = egos.ego_id
            where
                {{ egocluster.is_in_any_window(windows) }} and egos.status in {{ egocluster.population_statuses() }}
                and not exists (
                    select 1 from egos as reserved
                    where reserved.ego_id = interactions.alter_id and {{ egocluster.setting("shared_ids") | lower }}
                )
            group by egos.ego_key, egos.arm, interactions.alter_id
        ),

        -- An edge's arm is null if its alter was not assigned at the start.
        edges as (
            select
                {% for window in windows %}
                    pairs.micros_{{ loop.index }},
                {% endfor %}
                pairs.ego_key,
                pairs.ego_arm,
                coalesce(alters.alter_key, {{ egocluster.seeded_key("alter", "pairs.alter_id") }}) as alter_key,
                {{ egocluster.arm_of("alters.variant") if is_clustered else "case when alters.variant is not null then -1 end" }}
                    as arm
            from pairs
            left join {{ egocluster.this_experiment("alters") }} as alters on pairs.alter_id = alters.alter_id
        ),

        seen as (
            select
                {% for window in windows %}
                    max(micros_{{ loop.index }}) as micros_{{ loop.index }},
                {% endfor %}
                arm
            from edges
            group by alter_key, arm
        ),

        frozen as (
            select
                frozen_edges.ego_key,
                frozen_edges.alter_key
            from {{ egocluster.this_experiment("edges") }} as frozen_edges
            inner join egos on frozen_edges.ego_key = egos.ego_key
        ),

        counted as (
            select
                windows.day,
                windows.graph,
                edges.ego_arm,
                edges.arm,
                count(frozen.ego_key) as kept_edges,
                {{ egocluster.exact_sum(micros) }} as micros,
                0 as alters
            from edges
            left join frozen on edges.ego_key = frozen.ego_key and edges.alter_key = frozen.alter_key
            cross join windows
            where edges.ego_key is not null and {{ micros }} > 0
            group by windows.day, windows.graph, edges.ego_arm, edges.arm
            union all
            select
                windows.day,
                windows.graph,
                cast(null as integer) as ego_arm,
                seen.arm,
                0 as kept_edges,
                0 as micros,
                count(*) as alters
            from seen
            cross join windows
            where {{ micros }} > 0
            group by windows.day, windows.graph, seen.arm
        )

        select
            *,
            {{ egocluster.text(input_key) }} as input_key
        from counted
    {% endif %}
{% endcall %}
