{# Spellings that change no result, and that one engine runs faster. #}

{# DuckDB stores rows in the order given. #}
{% macro stored_by(column) -%}
  {{ adapter.dispatch("egocluster_stored_by", "egocluster")(column) }}
{%- endmacro %}

{% macro default__egocluster_stored_by(column) %}{% endmacro %}

{% macro duckdb__egocluster_stored_by(column) -%}
  order by {{ column }}
{%- endmacro %}


{#
  A `format` pattern that turns an id into a code, which no two ids in `column` of `dictionary` share.
  DuckDB joins and sorts numbers faster than text, so there it is a hash, unless two of the ids have the same.
#}
{% macro id_code(column, dictionary) %}
  {{ return(adapter.dispatch("egocluster_id_code", "egocluster")(column, dictionary)) }}
{% endmacro %}

{% macro default__egocluster_id_code(column, dictionary) %}
  {{ return("%s") }}
{% endmacro %}

{% macro duckdb__egocluster_id_code(column, dictionary) %}
  {% set hashes = egocluster.first_row(egocluster.count_repeats("hash(" ~ column ~ ")", dictionary)) %}
  {{ return("hash(%s)" if hashes and not hashes.repeats else "%s") }}
{% endmacro %}


{# A join condition that finds `id` among the `known` ids of `dictionary`, which must hold it. #}
{% macro finds_id(id, known, dictionary) -%}
  {%- set code = egocluster.id_code(known.split(".") | last, dictionary) -%}
  {{ code | format(id) }} = {{ code | format(known) }}
{%- endmacro %}


{# A query for `repeats`: how many rows of `relation` have a `value` that an earlier row has. #}
{% macro count_repeats(value, relation) -%}
  select count({{ value }}) - count(distinct {{ value }}) as repeats from {{ relation }}
{%- endmacro %}


{#
  A query for the summed `micros` of each `ego_key` and `alter_code` in `rows`.
  The tables of known `egos` and `alters` tell an engine how many rows an alter has.
#}
{% macro pair_sums(rows, egos, alters) -%}
  {{ adapter.dispatch("egocluster_pair_sums", "egocluster")(rows, egos, alters) }}
{%- endmacro %}

{% macro default__egocluster_pair_sums(rows, egos, alters) -%}
    select ego_key, alter_code, {{ egocluster.exact_sum("micros") }} as micros
    from {{ rows }}
    group by ego_key, alter_code
{%- endmacro %}

{#
  An alter's edges near each other halve the time of every later join or sum by alter. In a sparse
  graph the sort that brings them together also finds the few rows that need a sum. The window only
  marks those: a sum over a window frame is very slow for a pair with many rows.
#}
{% macro duckdb__egocluster_pair_sums(rows, egos, alters) -%}
    {%- set density = egocluster.first_row(
      "select sum(graph_rows) <= 10 * (select count(*) from " ~ alters ~ ") as is_sparse from " ~ egos) -%}
    {%- set is_sparse = density and density.is_sparse -%}
    {%- if is_sparse -%}
    with marked as (
        select *, coalesce(ego_key in (lag(ego_key) over by_alter, lead(ego_key) over by_alter), false) as is_repeated
        from {{ rows }}
        window by_alter as (partition by alter_code order by ego_key)
    )

    select ego_key, alter_code, micros
    from marked
    where not is_repeated
    union all
    {% endif -%}
    (
        {{ egocluster.default__egocluster_pair_sums("marked where is_repeated" if is_sparse else rows, egos, alters) }}
        {{ egocluster.stored_by("cast(hash(alter_code) >> 48 as usmallint)") }}
    )
{%- endmacro %}


{# Joins a table in which each row so far has one match at most. Filter out the rows with none. #}
{% macro lookup_join() -%}
  {{ adapter.dispatch("egocluster_lookup_join", "egocluster")() }}
{%- endmacro %}

{% macro default__egocluster_lookup_join() -%}
  inner join
{%- endmacro %}

{# DuckDB may swap the sides of any other join, and so lose the rows' order. This one came with version 2. #}
{% macro duckdb__egocluster_lookup_join() -%}
  {%- set engine = egocluster.first_row("select version() as version") -%}
  {{ "join by (type single)" if engine and not engine.version.startswith("v1.") else "inner join" }}
{%- endmacro %}


{# md5 would take longer than all the rest of a pass over a fact table. #}
{% macro duckdb__egocluster_row_hash(values) -%}
  cast(hash({{ values | join(", ") }}) >> 33 as bigint)
{%- endmacro %}
