{#
  Rows of `checks`. Each name is a check of the catalogue and also its measure: a CTE with `experiment_id`, `finding`, `value`
  and the columns that its messages show. A row whose finding is null is left out. Where two measures share a check, give
  [check, CTE, the findings that it can have].
#}
{% macro check_rows() -%}
  {%- set catalogue = egocluster.check_catalogue() -%}
  {%- for entry in varargs %}
    {%- set name, measure, keys = [entry, entry, catalogue[entry].findings] if entry is string else entry %}
select
    {{ egocluster.experiment_id() ~ " as " if model.fqn[1] == "design" }}experiment_id,
    {{ egocluster.text(name) }} as check_name,
    case finding
        {%- for key in keys %}
        when '{{ key }}' then {{ egocluster.text(catalogue[name].findings[key][0]) }}
        {%- endfor %}
    end as status,
    {{ egocluster.as_double("value") }} as value,
    case finding
        {%- for key in keys %}
        when '{{ key }}' then {{ egocluster.filled_in(catalogue[name].findings[key][1]) }}
        {%- endfor %}
    end as message
from {{ measure }}
where finding is not null
{{ "union all" if not loop.last }}
  {%- endfor %}
{%- endmacro %}


{# One of the catalogue's thresholds, as a double. #}
{% macro check_limit(check, name) -%}
  {{ egocluster.double(egocluster.check_catalogue()[check].limits[name]) }}
{%- endmacro %}


{# A message as an SQL expression, in which `{name}` becomes that column, and `{name:%}` that column as a percentage. #}
{% macro filled_in(message) -%}
  {%- for piece in modules.re.split("[{}]", message) -%}
    {{- " || " if not loop.first -}}
    {%- if loop.index is odd -%}
      {{ egocluster.text(piece) }}
    {%- elif piece.endswith(":%") -%}
      {{ egocluster.fixed("100 * " ~ piece[:-2], 1) }} || '%'
    {%- else -%}
      {{ egocluster.as_text(piece) }}
    {%- endif -%}
  {%- endfor -%}
{%- endmacro %}


{# A query for the first of each experiment's `rows`, in some order. #}
{% macro first_of_each_experiment(rows, order) -%}
  select * from (
    select candidates.*, row_number() over (partition by experiment_id order by {{ order }}) as place
    from {{ rows }} as candidates
  ) as ranked
  where place = 1
{%- endmacro %}


{# The measure of t_test_validity, from `rates` that have the experiment's `alpha` and the test's false-positive rate as `value`. #}
{% macro t_test_validity(rates) -%}
    select
        experiment_id,
        value,
        case
            when value > {{ egocluster.check_limit("t_test_validity", "times_alpha") }} * alpha then 'misleads'
            when value is not null then 'holds'
        end as finding
    from {{ rates }}
{%- endmacro %}


{#
  The measure of alter_balance. `activity` has a row for each experiment, `subject` and alter, with its `variant`, its `amount`
  before the start, and `listed_at_us` if an adopted test says when it entered. Square roots tame the few busy alters.

  Busy alters enter first, so in a test that was ramped they are mostly in control, though every coin was fair. Variants are
  therefore compared within cohorts of alters that entered together, and the gaps are pooled. Without times there is one cohort.
#}
{% macro alter_balance(activity) -%}
    {%- set cohort_size, cohort = 50, "partition by experiment_id, subject, cohort" -%}
    with entries as (
        select
            experiment_id,
            subject,
            variant,
            listed_at_us,
            count(*) as alters,
            sum(sqrt(abs(amount))) as roots,
            sum(abs(amount)) as squares
        from {{ activity }}
        group by experiment_id, subject, variant, listed_at_us
    ),

    places as (
        select
            *,
            cast(sum(alters) over (partition by experiment_id, subject order by coalesce(listed_at_us, 0)) as bigint) as place
        from entries
    ),

    cohorts as (
        select
            experiment_id,
            subject,
            variant,
            cohort,
            {{ egocluster.as_double("sum(alters)") }} as alters,
            sum(roots) as roots,
            sum(squares) as squares
        from (select *, {{ egocluster.quotient("place - 1", cohort_size) }} as cohort from places) as numbered
        group by experiment_id, subject, variant, cohort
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
            sum(squares) over ({{ cohort }}) / sum(alters) over ({{ cohort }}) as mean_square
        from cohorts
    ),

    {% set weight = "alters * control_alters / (alters + control_alters)" -%}
    gaps as (
        select
            experiment_id,
            subject,
            variant,
            coalesce({{ egocluster.rounded(egocluster.ratio(
                "abs(sum(" ~ weight ~ " * gap))", "sqrt(sum(" ~ weight ~ " * greatest(mean_square - mean * mean, 0)))"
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
