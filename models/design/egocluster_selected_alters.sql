{{ config(enabled=egocluster.is_enabled()) }}

with active_egos as (
    select * from {{ ref("egocluster_iterations") }}
    where iteration = {{ egocluster.selected_iteration() }}
),

votes as (
    {{ egocluster.votes("active_egos") }}
),

-- An alter's vote for each of its units, and the ego in that unit that has most of it.
unit_votes as (
    {% if egocluster.has("grouping") %}
        select
            alter_key,
            unit_key,
            is_treated,
            {{ egocluster.exact_sum("vote") }} as vote,
            {{ egocluster.top_by("ego_key", "vote", "ego_key") }} as ego_key
        from votes
        group by alter_key, unit_key, is_treated
    {% else %}
        select * from votes
    {% endif %}
),

alters as (
    select
        alter_key,
        {{ egocluster.alter_is_treated() }} as is_treated,
        {{ egocluster.top_by("ego_key", "vote", "unit_key", where="is_treated") }} as treated_ego_key,
        {{ egocluster.top_by("ego_key", "vote", "unit_key", where="not is_treated") }} as control_ego_key
    from unit_votes
    group by alter_key
)

select
    alter_key,
    is_treated,
    case when is_treated then treated_ego_key else control_ego_key end as ego_key
from alters
