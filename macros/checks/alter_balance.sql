{#
  The measure of alter_balance. `activity` has a row for each experiment, `subject` and alter, with its `variant`, its `amount`
  before the start, and its `listed_at_us` and `stratum` if an adopted test has them. Square roots tame the few busy alters.

  Busy alters enter first, so in a test that was ramped they are mostly in control, though every coin was fair. Variants are
  therefore compared within cohorts of alters that entered one stratum together, and the gaps are pooled. Without times, a
  stratum is one cohort. A stratum can be so small that its variance needs Bessel's correction.
#}
{% macro balance_of_alters(activity) -%}
    {%- set cohort_size, cohort = 50, "partition by experiment_id, subject, stratum, cohort" -%}
    with entries as (
        select
            experiment_id,
            subject,
            stratum,
            variant,
            listed_at_us,
            count(*) as alters,
            sum(sqrt(abs(amount))) as roots,
            sum(abs(amount)) as squares
        from {{ activity }}
        group by experiment_id, subject, stratum, variant, listed_at_us
    ),

    places as (
        select
            *,
            cast(sum(alters) over (partition by experiment_id, subject, stratum order by coalesce(listed_at_us, 0)) as bigint) as place
        from entries
    ),

    cohorts as (
        select
            experiment_id,
            subject,
            stratum,
            variant,
            cohort,
            {{ egocluster.as_double("sum(alters)") }} as alters,
            sum(roots) as roots,
            sum(squares) as squares
        from (select *, {{ egocluster.quotient("place - 1", cohort_size) }} as cohort from places) as numbered
        group by experiment_id, subject, stratum, variant, cohort
    ),

    compared as (
        select
            experiment_id,
            subject,
            variant,
            alters,
            max(case when variant = 'control' then alters end) over ({{ cohort }}) as control_alters,
            roots / alters - max(case when variant = 'control' then roots / alters end) over ({{ cohort }}) as gap,
            sum(roots) over ({{ cohort }}) / sum(alters) over ({{ cohort }}) as mean,
            sum(squares) over ({{ cohort }}) / sum(alters) over ({{ cohort }}) as mean_square,
            case when stratum is null then 1 else 1 + 1 / nullif(sum(alters) over ({{ cohort }}) - 1, 0) end as correction
        from cohorts
    ),

    {% set weight = "alters * control_alters / (alters + control_alters)" -%}
    gaps as (
        select
            experiment_id,
            subject,
            variant,
            coalesce({{ egocluster.rounded(egocluster.ratio(
                "abs(sum(" ~ weight ~ " * gap))", "sqrt(sum(" ~ weight ~ " * correction * greatest(mean_square - mean * mean, 0)))"
            )) }}, 0) as value
        from compared
        where variant <> 'control'
        group by experiment_id, subject, variant
    )

    select
        *,
        {{ egocluster.fixed("value", 1) }} as errors,
        case when value > {{ egocluster.check_limit("alter_balance", "errors") }} then 'uneven' else 'even' end as finding
    from gaps
{%- endmacro %}
