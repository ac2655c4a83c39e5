{{ config(enabled=egocluster.is_enabled()) }}

{% set markers = [egocluster.text("\\n"), "'#n/a'", "'<na>'", "'(null)'"] | join(", ") %}
{% set words = "'null', 'none', 'na', 'n/a', 'nan', 'undefined', 'unknown', 'guest', 'anonymous', '0', '-1', '-'" %}
{% set is_clustered, is_adopted = egocluster.is_clustered(), egocluster.setting("alter_assignments") is not none %}

with suspects as (
    select
        'ego' as side,
        ego_id as id,
        network_size as edges
    from {{ ref("int_egocluster__population") }}
    where lower(ego_id) in ({{ markers }}, {{ words }})
    union all
    select
        'alter' as side,
        alters.alter_id as id,
        count(*) as edges
    from {{ ref("int_egocluster__known_alters") }} as alters
    inner join {{ ref("int_egocluster__draft_edges") }} as edges on alters.alter_key = edges.alter_key
    where length(alters.alter_id) < 10 and lower(alters.alter_id) in ({{ markers }}, {{ words }})
    group by alters.alter_id
),

graph as (
    select
        sum(network_size) as edges,
        count(*) as egos,
        (select count(*) from {{ ref("int_egocluster__known_alters") }}) as alters
    from {{ ref("int_egocluster__population") }}
),

placeholder_ids as (
    select
        suspects.side,
        suspects.id,
        suspects.edges as value,
        'found' as finding
    from suspects
    cross join graph
    where
        lower(suspects.id) in ({{ markers }})
        or suspects.edges * case when suspects.side = 'ego' then graph.egos else graph.alters end
        > {{ egocluster.check_limit("placeholder_ids", "busier") }} * graph.edges
),

id_overlap as (
    select
        count(case when is_ego then 1 end) as value,
        case
            when not {{ egocluster.any_row("is_ego") }} then 'none'
            when {{ is_adopted | lower }} then 'adopted'
            when {{ egocluster.setting("shared_ids") | lower }} then 'declared'
            else 'undeclared'
        end as finding
    from {{ ref("int_egocluster__known_alters") }}
    having count(*) > 0
),

audience as (
    select
        count(*) as alters,
        count(case when is_eligible then 1 end) as eligible,
        count(case when is_reserved then 1 end) as value,
        {{ egocluster.ratio("sum(case when is_eligible then micros end)", "sum(micros)") }} as eligible_share,
        'counted' as finding
    from {{ egocluster.draft("audience") }} as audience
    having count(*) > 0
),

summary as (
    select
        max(case when iteration = 0 and variant = 'all' then egos end) as starting_egos,
        {% for arm in egocluster.arms() %}
            max(case when iteration = 0 and variant = {{ egocluster.text(arm.name) }} then units end)
                as units_in_{{ loop.index0 }},
        {% endfor %}
        max(case when iteration = 0 and variant = 'all' then units end) as all_units,
        min(case when is_selected then units end) as smaller_variant,
        max(case when is_selected then egos end) as kept_egos,
        max(case when is_selected then iteration end) as iteration,
        max(case when is_selected and variant = 'all' then coalesce(expected_loss_rate, loss_rate) end) as loss_rate,
        max(case when is_selected then ego_coverage end) as ego_coverage
    from {{ ref("int_egocluster__draft_iteration_summary") }}
    having count(*) > 0
),

{% set drawn = "(select * from " ~ ref("int_egocluster__known_alters") ~ " where arm is not null)" %}
splits as (
    select
        'whole' as part,
        {{ egocluster.text("") }} as stratum,
        {% for arm in egocluster.arm_numbers() %}
            units_in_{{ arm }},
        {% endfor %}
        all_units
    from summary
    {% if is_adopted %}
        union all
        {{ egocluster.parts_of_list(drawn) }}
    {% endif %}
),

-- An exact binomial test for each arm, on the side where it falls short: its own units, or all the others.
{% set tested = egocluster.arm_numbers()[1 if egocluster.arms() | length == 2 else 0:] %}
tails as (
    {% for arm in tested %}
        {% set share = egocluster.double(egocluster.arms()[arm].share) %}
        {% set is_short = "units_in_" ~ arm ~ " <= " ~ share ~ " * all_units" %}
        select
            part,
            stratum,
            {{ arm }} as arm,
            all_units,
            case when {{ is_short }} then units_in_{{ arm }} else all_units - units_in_{{ arm }} end as units,
            case when {{ is_short }} then {{ share }} else 1 - {{ share }} end as chance
        from splits
        {{ "union all" if not loop.last }}
    {% endfor %}
),

-- The egos or alters lend their rows as the numbers k = 0, 1, 2, ...
unit_numbers as (
    select row_number() over (order by {{ "ego_key" if is_clustered else "alter_key" }}) - 1 as k
    from {{ ref("int_egocluster__population" if is_clustered else "int_egocluster__known_alters") }}
),

log_chances as (
    select
        tails.part,
        tails.stratum,
        tails.arm,
        sum(case
            when numbers.k = 0 then tails.all_units * ln(1 - tails.chance)
            else ln({{ egocluster.ratio("tails.all_units - numbers.k + 1", "numbers.k") }})
                + ln(tails.chance / (1 - tails.chance))
        end) over (
            partition by tails.part, tails.stratum, tails.arm order by numbers.k rows unbounded preceding
        ) as log_chance
    from unit_numbers as numbers
    inner join tails on numbers.k <= tails.units
),

tail_chances as (
    select
        part,
        stratum,
        sum(exp(greatest(log_chance, -600))) as chance
    from log_chances
    group by part, stratum, arm
),

p_values as (
    select
        part,
        {{ egocluster.rounded("least(1, " ~ 2 * tested | length ~ " * min(chance))") }} as p_value
    from tail_chances
    group by part, stratum
),

coin as (
    select
        coalesce(max(case when part = 'whole' then p_value end), 1) as p_value,
        max(case when part = 'last phase' then p_value end) as last_p_value,
        max(case when part = 'stratum' then p_value end) as stratum_p_value
    from p_values
),

{% set split %}
    {% for arm in egocluster.arms() %}
        {{ egocluster.as_text("units_in_" ~ loop.index0) }} || {{ egocluster.text(" in " ~ arm.name) }}
        {{ "|| ', ' ||" if not loop.last }}
    {% endfor %}
{% endset %}
described as (
    select
        max(case when part = 'whole' then {{ split }} end) as units,
        max(case when part = 'last phase' then {{ split }} end) as last_units,
        max(case when part = 'last phase' then all_units end) as last_size
    from splits
),

list_strata as (
    {{ egocluster.strata_of_list(drawn if is_adopted else "(" ~ egocluster.no_rows({
        "arm": "integer", "stratum": "string"
    }) ~ ")") }}
),

sample_size as (
    select
        starting_egos,
        kept_egos,
        starting_egos as value,
        'counted' as finding
    from summary
),

{% set limit = egocluster.check_limit("sample_ratio", "p_value") %}
{% set is_testable = "described.last_size >= " ~ egocluster.check_limit("sample_ratio", "least_part")
    ~ " * summary.all_units" %}
{% set is_ramped = is_testable ~ " and coin.last_p_value >= " ~ limit %}
sample_ratio as (
    select
        described.units,
        list_strata.strata,
        coalesce(
            ' The shares changed as alters entered, and the last phase is split ' || described.last_units
            || case when {{ is_testable }} then '.' else ', too few to test: only the whole list can be.' end,
            ''
        ) as last_split,
        case
            when coin.p_value >= {{ limit }} then coin.p_value
            when {{ is_ramped }} then coin.last_p_value
            when list_strata.have_own_shares then coalesce(coin.stratum_p_value, coin.p_value)
            else coin.p_value
        end as value,
        case
            when summary.smaller_variant = 0 then 'empty'
            when list_strata.strata > 1 and not list_strata.has_comparison then 'one_variant_each'
            when coin.p_value >= {{ limit }} then 'fair'
            when {{ is_ramped }} then 'ramped'
            when list_strata.have_own_shares and coin.stratum_p_value >= {{ limit }} then 'stratified'
            when list_strata.have_own_shares then 'unconfirmed'
            else {% if is_adopted %} 'unfair_list' {% else %} 'unfair' {% endif %}
        end as finding
    from summary
    cross join coin
    cross join list_strata
    cross join described
),

target_loss_rate as (
    select
        iteration,
        ego_coverage,
        loss_rate as value,
        coalesce(loss_rate, 0) as loss_rate,
        '{{ "an expected" if egocluster.setting("pruning") == "expected" else "a" }}' as kind,
        case
            when loss_rate > {{ egocluster.double(egocluster.setting("target_loss_rate")) }} then 'lossy'
            when ego_coverage < {{ egocluster.double(egocluster.setting("min_ego_coverage")) }} then 'narrow'
            else 'met'
        end as finding
    from summary
){% if is_adopted %},

earlier_events as (
    select * from {{ ref("stg_egocluster__alter_baseline") }}
),

earlier_activity as (
    select
        {{ egocluster.experiment_id() }} as experiment_id,
        metrics.metric as subject,
        {{ egocluster.variant_name("listed.arm") }} as variant,
        listed.listed_at_us,
        listed.stratum,
        coalesce(earlier_events.amount, 0) as amount
    from {{ ref("stg_egocluster__alter_assignments") }} as listed
    cross join (select distinct metric from earlier_events) as metrics
    left join earlier_events on listed.alter_id = earlier_events.alter_id and metrics.metric = earlier_events.metric
    where listed.arm is not null
),

alter_balance as (
    {{ egocluster.balance_of_alters("earlier_activity") }}
)
{% endif %}{% if egocluster.is_grouped() %},

group_sizes as (
    select count(*) as egos
    from {{ ref("int_egocluster__groups") }}
    group by unit_key
),

{% set share = egocluster.ratio("max(egos)", "sum(egos)") %}
largest_group as (
    select
        max(egos) as egos,
        {{ share }} as value,
        case
            when max(egos) = 1 then 'small'
            when {{ share }} > {{ egocluster.check_limit("largest_group", "decisive") }} then 'decisive'
            when {{ share }} > {{ egocluster.check_limit("largest_group", "large") }} then 'large'
            else 'small'
        end as finding
    from group_sizes
    having count(*) > 0
),

busy_alters as (
    select
        max(busy_alters) as value,
        case when {{ egocluster.any_row("not is_settled") }} then 'unsettled' else 'settled' end as finding
    from {{ ref("int_egocluster__groups") }}
    having count(*) > 0
)
{% endif %}

{{ egocluster.check_rows(
    "placeholder_ids", "id_overlap", "audience", "sample_size", "sample_ratio",
    *(
        ["target_loss_rate"] * is_clustered + ["largest_group", "busy_alters"] * egocluster.is_grouped()
            + ["alter_balance"] * is_adopted
    )
) }}

union all

select
    experiment_id,
    check_name,
    status,
    value,
    message
from {{ ref("int_egocluster__input_checks") }}
