{{ config(enabled=egocluster.is_demo()) }}

with drawn as (
    select
        seller,
        {{ egocluster.demo_uniform("size", "seller") }} as size_draw,
        {{ egocluster.demo_uniform("tier", "seller") }} as tier_draw,
        {{ egocluster.demo_uniform("tenure", "seller") }} as tenure_draw,
        {{ egocluster.demo_uniform("level", "seller") }} as level_draw
    from range(60000) as numbers (seller)
),

sellers as (
    select
        seller,
        printf('seller-%05d', seller) as ego_id,
        seller // 20 as niche,
        cast(least(floor(2 / pow(size_draw, 0.65)), 3000) as integer) as buyers,
        -- Larger sellers lean towards the higher tiers.
        case
            when tier_draw * sqrt(size_draw) < 0.08 then 'pro'
            when tier_draw * sqrt(size_draw) < 0.3 then 'regular'
            else 'casual'
        end as tier,
        cast(ceil(-24 * ln(tenure_draw)) as integer) as tenure_months,
        20 - 15 * ln(level_draw) as level
    from drawn
)

select
    *,
    cast(case tier when 'pro' then 6 when 'regular' then 4 else 2 end as double) as planted_effect
from sellers
