{{ config(enabled=egocluster.is_enabled()) }}

{% set query %}
    -- An ego has, in every iteration, the variant that it was drawn.
    select
        iterations.iteration,
        iterations.ego_id
    from {{ ref("egocluster__ego_iterations") }} as iterations
    left join {{ ref("egocluster__ego_assignments") }} as egos
        on iterations.experiment_id = egos.experiment_id and iterations.ego_id = egos.ego_id
    where
        iterations.experiment_id = {{ egocluster.experiment_id() }}
        and iterations.variant is distinct from egos.variant
{% endset %}
{{ egocluster.when_all_built(query) }}
