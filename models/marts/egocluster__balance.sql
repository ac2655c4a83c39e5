{{ config(enabled=egocluster.is_enabled(), meta={"holds": "experiments_in_play"}) }}
-- depends_on: {{ ref("int_egocluster__experiments") }}

{% set experiments = egocluster.experiments_in_play() %}
{% set is_finite = "abs(number) < " ~ egocluster.double(1e100) %}

with egos as (
    select
        experiment_id,
        ego_key,
        network_size,
        total_micros,
        case
            when status <> 'in_experiment' then 'outside'
            when variant <> 'control' then 'treatment'
            else coalesce(variant, 'neither')
        end as arm
    from {{ egocluster.part("egos", experiments) }} as egos
    where status in {{ egocluster.population_statuses() }}
),

features as (
    select
        egos.experiment_id,
        egos.arm,
        listed.feature,
        listed.bucket,
        listed.number
    from {{ egocluster.part("features", experiments) }} as listed
    inner join egos on listed.experiment_id = egos.experiment_id and listed.ego_key = egos.ego_key
    where lower(listed.feature) not in ('network_size', 'total_weight')
    {% for feature, number in {
        "network_size": egocluster.as_double("network_size"), "total_weight": egocluster.as_weight("total_micros")
    }.items() %}
        union all
        select
            experiment_id,
            arm,
            '{{ feature }}' as feature,
            {{ egocluster.text(none) }} as bucket,
            {{ number }} as number
        from egos
    {% endfor %}
),

-- A number is compared as it is. Any other feature is compared by the share of each of its values.
cells as (
    select
        {% for side, is_on_side in {
            "treatment": "arm = 'treatment'", "control": "arm = 'control'",
            "experiment": "arm <> 'outside'", "population": "true",
        }.items() %}
            {% set value = "case when " ~ is_on_side ~ " and " ~ is_finite ~ " then number end" %}
            count(case when {{ is_on_side }} then 1 end) as {{ side }}_egos,
            avg({{ value }}) as {{ side }}_mean,
            var_pop({{ value }}) as {{ side }}_variance,
        {% endfor %}
        experiment_id,
        feature,
        case when number is null then coalesce(bucket, '(missing)') end as level
    from features
    group by experiment_id, feature, case when number is null then coalesce(bucket, '(missing)') end
),

comparisons as (
    {% for first, second in [["treatment", "control"], ["experiment", "population"]] %}
        select
            {% for name, side in {"first": first, "second": second}.items() %}
                {% set share = egocluster.ratio(
                    side ~ "_egos", "sum(" ~ side ~ "_egos) over (partition by experiment_id, feature)") %}
                case when level is null then {{ side }}_mean else {{ share }} end as {{ name }}_mean,
                case when level is null then {{ side }}_variance else {{ share }} * (1 - {{ share }}) end
                    as {{ name }}_variance,
            {% endfor %}
            experiment_id,
            feature,
            level,
            '{{ first }}_vs_{{ second }}' as comparison
        from cells
        {% if first == "treatment" %}
            where {{ egocluster.is_one_of(experiments | selectattr("settings.randomise", "eq", "egos") | list) }}
        {% endif %}
        {{ "union all" if not loop.last }}
    {% endfor %}
),

differences as (
    select
        *,
        case
            when first_mean = second_mean then 0
            else {{ egocluster.rounded(
                egocluster.ratio("first_mean - second_mean", "sqrt((first_variance + second_variance) / 2)")
            ) }}
        end as standardised_difference
    from comparisons
),

ranked as (
    select
        *,
        row_number() over (
            partition by experiment_id, feature, comparison
            order by
                case when level is null then 0 else 1 end asc,
                abs(standardised_difference) desc nulls first,
                {{ egocluster.by_code_point("level") }} asc
        ) as place
    from differences
)

select
    experiment_id,
    feature,
    comparison,
    level,
    {{ egocluster.rounded("first_mean") }} as first_mean,
    {{ egocluster.rounded("second_mean") }} as second_mean,
    standardised_difference
from ranked
where place = 1
