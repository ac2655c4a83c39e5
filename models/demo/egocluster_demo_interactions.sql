{{ config(enabled=egocluster.is_demo()) }}

with slots as (
    select
        seller,
        ego_id,
        niche,
        unnest(range(buyers)) as slot
    from {{ ref("egocluster_demo_sellers") }}
),

drawn as (
    select
        *,
        {{ egocluster.demo_uniform("local", "seller", "slot") }} as local_draw,
        {{ egocluster.demo_uniform("buyer", "seller", "slot") }} as buyer_draw,
        {{ egocluster.demo_uniform("strength", "seller", "slot") }} as strength_draw,
        {{ egocluster.demo_uniform("life", "seller", "slot") }} as life_draw
    from slots
),

-- A niche has 18 buyers of its own. A few busy buyers shop everywhere, and large sellers outgrow their niche.
relationships as (
    select
        seller,
        slot,
        ego_id,
        case
            when local_draw < 0.8 and slot < 24 then niche * 18 + floor(18 * pow(buyer_draw, 1.5))
            else floor(54000 * pow(buyer_draw, 2)) * 7919 % 54000
        end as buyer,
        least(2 / pow(strength_draw, 0.45), 200) as strength,
        -- One relationship in five begins or ends during the nine weeks.
        case when life_draw < 0.1 then floor(life_draw * 90) - 6 else -6 end as first_week,
        case when life_draw > 0.9 then floor((life_draw - 0.9) * 90) - 6 else 2 end as last_week
    from drawn
),

weeks as (
    select
        relationships.*,
        numbers.week_number,
        {{ egocluster.demo_uniform("visit", "seller", "slot", "week_number") }} as visit_draw
    from relationships
    cross join range(-6, 3) as numbers (week_number)
    where numbers.week_number between relationships.first_week and relationships.last_week
)

-- The digits of one draw say whether the buyer comes that week, when, and how much they do.
select
    ego_id,
    printf('buyer-%05d', cast(buyer as integer)) as alter_id,
    ceil(strength * (0.5 + (visit_draw * 100) % 1)) as weight,
    {{ egocluster.demo_start() }} + to_weeks(cast(week_number as integer))
    + to_minutes(cast(floor(((visit_draw * 10000) % 1) * 10080) as integer)) as occurred_at
from weeks
where visit_draw < 0.7
