{{ config(enabled=egocluster.is_enabled()) }}
-- depends_on: {{ ref("int_egocluster__draft_iteration_summary") }}

{% set known_alters = ref("int_egocluster__known_alters") %}
{% if egocluster.is_clustered() %}
    with active_egos as (
        select * from {{ egocluster.upstream("int_egocluster__iterations") }}
        where iteration = {{ egocluster.selected_iteration() }}
    ),

    votes as (
        {{ egocluster.votes("active_egos") }}
    ),

    -- An alter's vote for each of its units, and the ego in that unit that has most of it.
    unit_votes as (
        {% if egocluster.is_grouped() %}
            select
                alter_key,
                unit_key,
                arm,
                {{ egocluster.exact_sum("vote") }} as vote,
                {{ egocluster.exact_sum("plain_vote") }} as plain_vote,
                {{ egocluster.top_by("ego_key", "plain_vote", "ego_key") }} as ego_key
            from votes
            group by alter_key, unit_key, arm
        {% else %}
            select * from votes
        {% endif %}
    ),

    homes as (
        select
            {% for arm in egocluster.arm_numbers() %}
                {{ egocluster.top_by("votes.ego_key", "votes.plain_vote", "votes.unit_key", "votes.arm = " ~ arm) }}
                    as ego_in_{{ arm }},
            {% endfor %}
            {{ egocluster.arm_by_majority() }} as majority,
            votes.alter_key
        from unit_votes as votes
        group by votes.alter_key
    ),

    {% if not egocluster.is_even_split() %}
        by_quota as (
            {{ egocluster.arms_by_quota() }}
        ),
    {% endif %}

    alters as (
        {% if egocluster.is_even_split() %}
            select
                *,
                majority as arm
            from homes
        {% else %}
            select
                homes.*,
                by_quota.arm
            from homes
            inner join by_quota on homes.alter_key = by_quota.alter_key
        {% endif %}
    )

    select
        alter_key,
        arm,
        case arm
            {% for arm in egocluster.arm_numbers() %}
                when {{ arm }} then ego_in_{{ arm }}
            {% endfor %}
        end as ego_key
    from alters
{% else %}
    select
        alter_key,
        arm,
        cast(null as integer) as ego_key
    from {{ known_alters }}
    where arm is not null
{% endif %}
