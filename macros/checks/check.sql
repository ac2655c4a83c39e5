{#
  One row of `checks`, measured on the one-row `source`. `outcomes` lists
  [condition, status, message]; the first whose condition holds is taken, and if none does the
  status is null and the check is left out. In a message,
  what stands between square brackets is an SQL expression.
#}
{% macro check(name, source, value, outcomes) -%}
select
    '{{ name }}' as check_name,
    case
        {%- for condition, status, _ in outcomes %}
        when {{ condition }} then {{ egocluster.text(status) }}
        {%- endfor %}
    end as status,
    {{ egocluster.as_double(value) }} as value,
    case
        {%- for condition, _, message in outcomes %}
        when {{ condition }} then {{ egocluster.sentence(message) }}
        {%- endfor %}
    end as message
from {{ source }}
{%- endmacro %}


{# "[x]" is the value of x as text, and "[x%]" the fraction x as a percentage. #}
{% macro sentence(message) -%}
  {%- for piece in modules.re.split("[][]", message.split() | join(" ")) -%}
    {{- " || " if not loop.first -}}
    {%- if loop.index is odd -%}
      {{ egocluster.text(piece) }}
    {%- elif piece.endswith("%") -%}
      {{ egocluster.as_text("cast(100 * (" ~ piece[:-1] ~ ") as decimal(30, 1))") }} || '%'
    {%- else -%}
      {{ egocluster.as_text(piece) }}
    {%- endif -%}
  {%- endfor -%}
{%- endmacro %}
