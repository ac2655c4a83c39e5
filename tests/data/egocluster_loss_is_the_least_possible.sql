{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}
{% set main = [egocluster.main_experiment()] %}

{% set query %}
    -- The paper's theorem: no assignment of alters loses less than the sum over alters of min(W_T, W_C),
    -- and a majority of weight votes loses exactly that.
    with ego_iterations as (
        select * from {{ egocluster.part("ego_iterations", main) }} as current_iterations
    ),

    alters as (
        select
            ego_iterations.iteration,
            least(
                sum(case when ego_iterations.variant <> 'control' then edges.micros else 0 end),
                sum(case when ego_iterations.variant = 'control' then edges.micros else 0 end)
            ) as micros
        from {{ egocluster.part("edges", main) }} as edges
        inner join {{ egocluster.part("egos", main) }} as egos on edges.ego_key = egos.ego_key
        inner join ego_iterations on egos.ego_id = ego_iterations.ego_id
        group by ego_iterations.iteration, edges.alter_key
    ),

    differences as (
        select
            iteration,
            loss_micros as micros
        from ego_iterations
        union all
        select
            iteration,
            -micros as micros
        from alters
    )

    select iteration
    from differences
    where {{ egocluster.is_clustered() | lower }}
    group by iteration
    having sum(micros) {{ "<>" if egocluster.setting("votes") == "weight" and egocluster.setting("pruning") != "revote"
        and egocluster.is_even_split() else "<" }} 0
{% endset %}
{{ egocluster.when_all_built(query) }}
