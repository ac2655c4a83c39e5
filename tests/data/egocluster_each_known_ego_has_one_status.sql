{{ config(enabled=egocluster.is_enabled()) }}

{% set query %}
    -- A draft knows the egos that its inputs name, and a launched experiment those that were frozen.
    {% set interactions = ref("stg_egocluster__interactions") %}
    -- depends_on: {{ ref("int_egocluster__experiments") }}
    {% set listed = ref("stg_egocluster__egos") %}

    with known as (
        select ego_id from {{ egocluster.part("egos", [egocluster.main_experiment()]) }} as current_egos
        {% if not egocluster.main_experiment().launch %}
            union distinct
            select ego_id from {{ interactions }}
            where ego_id is not null
            union distinct
            select ego_id from {{ listed }}
        {% endif %}
    )

    select known.ego_id
    from known
    left join {{ ref("egocluster__ego_assignments") }} as egos
        on known.ego_id = egos.ego_id and egos.experiment_id = {{ egocluster.experiment_id() }}
    group by known.ego_id
    having count(egos.status) <> 1
{% endset %}
{{ egocluster.when_all_built(query) }}
