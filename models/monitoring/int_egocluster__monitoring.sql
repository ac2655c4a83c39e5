{{ egocluster.built_for("monitoring") }}

{% call egocluster.each_experiment("monitoring") %}
    {% if egocluster.is_building() and egocluster.setting("starts_at") is none and egocluster.frozen() %}
        {% do log("egocluster__monitoring needs as_of or starts_at, and interactions with times.", info=true) %}
    {% endif %}

    {% set loss = "coalesce(sum(by_arm.loss_micros), 0)" if egocluster.is_clustered() else "cast(null as bigint)" %}
    with sums as (
        select * from {{ egocluster.rows_in("int_egocluster__monitored_sums") }} as own_rows
    ),

    egos as (
        select
            network_size,
            coalesce({{ egocluster.arm_of("variant") }}, -1) as arm
        from {{ egocluster.this_experiment("egos") }} as current_egos
        where status = 'in_experiment'
    ),

    starting_edges as (
        select
            arm,
            sum(network_size) as edges
        from egos
        group by arm
    ),

    arms as (
        select
            sums.day,
            sums.graph,
            sums.ego_arm as arm,
            sum(sums.kept_edges) as kept_edges,
            sum(sums.micros) as micros,
            sum(case when sums.arm <> sums.ego_arm then sums.micros else 0 end) as crossing_micros,
            sum(case when sums.arm is null then sums.micros else 0 end) as unassigned_micros
        from sums
        where sums.ego_arm is not null
        group by sums.day, sums.graph, sums.ego_arm
    ),

    arm_alters as (
        select * from sums
        where ego_arm is null
    ),

    graphs as (
        select
            day,
            graph,
            sum(alters) as alters
        from arm_alters
        group by day, graph
    ),

    scenarios as (
        select
            'cluster_alters' as scenario,
            0 as unassigned_count
        union all
        select
            'network_alters' as scenario,
            1 as unassigned_count
    ),

    by_arm as (
        select
            graphs.day,
            graphs.graph,
            scenarios.scenario,
            starting_edges.arm,
            starting_edges.edges as starting_edges,
            coalesce(arms.kept_edges, 0) as kept_edges,
            graphs.alters as graph_alters,
            coalesce(arm_alters.alters, 0) as alters,
            arms.micros - (1 - scenarios.unassigned_count) * arms.unassigned_micros as micros,
            arms.crossing_micros + case when arms.arm > 0 then scenarios.unassigned_count * arms.unassigned_micros else 0 end
                as loss_micros
        from graphs
        cross join scenarios
        cross join starting_edges
        left join arms on graphs.day = arms.day and graphs.graph = arms.graph and starting_edges.arm = arms.arm
        left join arm_alters
            on graphs.day = arm_alters.day and graphs.graph = arm_alters.graph and starting_edges.arm = arm_alters.arm
    )

    select
        cast(by_arm.day as integer) as day,
        by_arm.graph,
        by_arm.scenario,
        variants.variant,
        {{ egocluster.as_weight("coalesce(sum(by_arm.micros), 0)") }} as total_weight,
        {{ egocluster.as_weight(loss) }} as loss_weight,
        {{ egocluster.ratio(loss, "sum(by_arm.micros)") }} as loss_rate,
        {{ egocluster.ratio("sum(by_arm.kept_edges)", "sum(by_arm.starting_edges)") }} as stability,
        {{ egocluster.ratio("sum(by_arm.alters)", "max(by_arm.graph_alters)") }} as alter_coverage,
        (select counts.made_from from {{ egocluster.rows_in("int_egocluster__later_counts") }} as counts) as made_from
    from by_arm
    inner join {{ egocluster.arms_and_all() }} as variants on coalesce(variants.arm, by_arm.arm) = by_arm.arm
    group by by_arm.day, by_arm.graph, by_arm.scenario, variants.variant
{% endcall %}
