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
