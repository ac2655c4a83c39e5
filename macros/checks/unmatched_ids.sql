{#
  The measure of unmatched_ids for one input, a row per experiment. `given` is a query for its distinct `experiment_id` and `id`.
  `known` is one for the graph's, with `is_expected` for those that should have a row. `kind` is the catalogue's limit on the
  share that may be unmatched on both sides.

  A lookalike is an unmatched id that would match but for its spelling. Some are chance, where the graph's
  own ids differ only so, or among the many newcomers in interactions.
#}
{% macro id_matches(input_name, kind, given, known, side="ego") -%}
  {%- set most = egocluster.check_limit("unmatched_ids", kind) -%}
  {%- set strict = egocluster.experiments() | selectattr("settings.lookalike_ids", "eq", "refuse") | list -%}
  select * from (
    with given as (
      {{ given }}
    ),

    known as (
      select
        listed.experiment_id, listed.id, listed.is_expected, given.id is not null as is_given,
        {{ egocluster.bare_id("listed.id") }} as bare_id
      from ({{ known }}) as listed
      left join given on listed.experiment_id = given.experiment_id and listed.id = given.id
    ),

    unmatched as (
      select experiment_id, id, {{ egocluster.bare_id("id") }} as bare_id
      from given
      where not exists (select 1 from known where known.experiment_id = given.experiment_id and known.id = given.id)
    ),

    pairs as (
      select
        unmatched.experiment_id,
        {{ egocluster.text("'") }} || unmatched.id || {{ egocluster.text("' for '") }} || known.id || {{ egocluster.text("'") }} as pair,
        unmatched.id,
        case
          when lower(unmatched.id) = lower(known.id) then 'letter case'
          when {{ egocluster.unpadded("lower(unmatched.id)") }} = {{ egocluster.unpadded("lower(known.id)") }} then 'leading zeros'
          when (unmatched.id like '%.0') <> (known.id like '%.0') then 'a float'
          else 'punctuation'
        end as cause
      from unmatched
      inner join known on unmatched.experiment_id = known.experiment_id and unmatched.bare_id = known.bare_id
      where {{ "true" if kind == "interactions" else "not known.is_given" }}
    ),

    causes as (
      select experiment_id, cause, count(distinct id) as lookalikes, min({{ egocluster.by_code_point("pair") }}) as pair
      from pairs
      group by experiment_id, cause
    ),

    counts as (
      select
        known_counts.*,
        coalesce(given_counts.ids, 0) as ids,
        coalesce(unmatched_counts.value, 0) as value,
        coalesce(unmatched_counts.rounded, 0) as rounded,
        coalesce(unmatched_counts.examples, '') as unmatched_examples,
        likeliest.cause,
        likeliest.lookalikes,
        likeliest.pair
      from (
        select
          experiment_id,
          1 - {{ egocluster.ratio("count(distinct bare_id)", "count(*)") }} as chance,
          count(case when is_expected then 1 end) as expected,
          count(case when is_expected and not is_given then 1 end) as absent,
          {{ egocluster.id_examples("case when is_expected and not is_given then id end") }} as absent_examples
        from known
        group by experiment_id
      ) as known_counts
      left join (select experiment_id, count(*) as ids from given group by experiment_id) as given_counts
        on known_counts.experiment_id = given_counts.experiment_id
      left join (
        select
          experiment_id,
          count(*) as value,
          count(case when {{ egocluster.matches("id", "^[0-9]([.][0-9]+[eE][+]?|[eE][+])[0-9]+$") }} then 1 end) as rounded,
          {{ egocluster.id_examples("id") }} as examples
        from unmatched
        group by experiment_id
      ) as unmatched_counts on known_counts.experiment_id = unmatched_counts.experiment_id
      left join ({{ egocluster.first_of_each_experiment("causes", "lookalikes desc, cause asc") }}) as likeliest
        on known_counts.experiment_id = likeliest.experiment_id
    )

    select
      experiment_id,
      {{ egocluster.text(input_name) }} as input_name,
      {{ egocluster.text(side) }} as side,
      ids, value, expected, absent, unmatched_examples, absent_examples, cause, lookalikes, pair,
      case
        {%- if input_name != "egos input" or model.fqn[1] != "design" %}
        when ids = 0 then null
        {%- endif %}
        when {{ egocluster.is_one_of(strict) }} and lookalikes > 3 * chance * value
          {{- " and lookalikes > 2 and 100 * lookalikes > ids" if kind == "interactions" }}
          then case when cause = 'punctuation' then 'punctuated' else 'misspelt' end
        when value = ids then '{{ "nobody" if input_name in ["egos input", "alters input", "alter_assignments input"] else "many" }}'
        when rounded > 0 and absent > 0 then 'rounded'
        when value > {{ most }} * ids and absent > {{ most }} * expected then 'many'
        else 'ordinary'
      end as finding
    from counts
  ) as id_matches
{%- endmacro %}


{# The entry for check_rows of a CTE that is made of id_matches. #}
{% macro id_findings(measure) %}
  {{ return(["unmatched_ids", measure, ['misspelt', 'nobody', 'punctuated', 'rounded', 'many', 'ordinary']]) }}
{% endmacro %}


{# An id without what exports change: letter case, a closing .0, punctuation and leading zeros. #}
{% macro bare_id(id) -%}
  {%- set bare -%}
    translate(
      lower(case when {{ id }} like '%.0' then left({{ id }}, length({{ id }}) - 2) else {{ id }} end),
      {{ egocluster.text("-_{}'\" ") }}, ''
    )
  {%- endset -%}
  {{ egocluster.unpadded(bare) }}
{%- endmacro %}


{# An aggregate: the first and the last id in brackets, or empty text. #}
{% macro id_examples(id) -%}
  {%- set first, last = "min(" ~ egocluster.by_code_point(id) ~ ")", "max(" ~ egocluster.by_code_point(id) ~ ")" -%}
  coalesce(
    {{ egocluster.text(" (such as '") }} || {{ first }}
    || coalesce({{ egocluster.text("' and '") }} || nullif({{ last }}, {{ first }}), '') || {{ egocluster.text("')") }}, ''
  )
{%- endmacro %}
