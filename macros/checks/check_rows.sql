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
  The measure of alter_balance. `activity` has a row for each experiment, `subject` and alter, with its `variant` and its `amount`
  before the start. Square roots tame the few busy alters.
#}
{% macro alter_balance(activity) -%}
    select
        *,
        {{ egocluster.fixed("value", 1) }} as errors,
        case when value > {{ egocluster.check_limit("alter_balance", "errors") }} then 'uneven' else 'even' end as finding
    from (
        select
            experiment_id,
            subject,
            variant,
            coalesce({{ egocluster.rounded(egocluster.ratio(
                "abs(mean - control_mean)", "sqrt(greatest(variance, 0) / alters + greatest(variance, 0) / control_alters)"
            )) }}, 0) as value
        from (
            select
                *,
                max(case when variant = 'control' then mean end) over (partition by experiment_id, subject) as control_mean,
                max(case when variant = 'control' then alters end) over (partition by experiment_id, subject) as control_alters,
                {%- set overall = "sum(alters * %s) over (partition by experiment_id, subject) / sum(alters) over (partition by experiment_id, subject)" %}
                {{ overall | format("mean_square") }} - {{ overall | format("mean") }} * {{ overall | format("mean") }} as variance
            from (
                select experiment_id, subject, variant, count(*) as alters, avg(sqrt(abs(amount))) as mean, avg(abs(amount)) as mean_square
                from {{ activity }}
                group by experiment_id, subject, variant
            ) as variants
        ) as compared
        where variant <> 'control'
    ) as gaps
{%- endmacro %}
