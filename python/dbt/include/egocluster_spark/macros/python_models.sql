{# dbt-spark's own ending for a Python model writes Delta tables, which open-source Spark lacks. #}
{% macro egocluster_spark__create_table_as(temporary, relation, compiled_code, language="sql") -%}
{%- if language != "python" -%}
  {{ spark__create_table_as(temporary, relation, compiled_code, language) }}
{%- else %}
{{ compiled_code }}

result = model(dbtObj(spark.table), spark)
writer = (result if hasattr(result, "sparkSession") else spark.createDataFrame(result)).write
{%- if config.get("location_root") %}
writer = writer.option("path", {{ tojson(config.get("location_root") ~ "/" ~ relation.identifier) }})
{%- endif %}
writer.saveAsTable(
    {{ tojson(relation | string) }},
    format={{ tojson(config.get("file_format") or "parquet") }},
    mode="overwrite",
    overwriteSchema="true",
)
{%- endif -%}
{%- endmacro %}
