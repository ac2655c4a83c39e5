version: 2

# Every other macro is private, and may change.
macros:
  - name: is_enabled
    description: Whether there is an experiment, and so whether the marts exist. Use it in a model's `enabled`.
  - name: ref
    description: The `ref` of the package's own models. It enables the Python models, and refuses to defer to another target's ledger.
  - name: drop_old_relations
    description: Drops the internal relations that earlier releases left in this target. Run it once with `dbt run-operation`.
  - name: drop_ledger_views
    description: Drops the views that `dbt clone` left where the ledger's tables belong. Run it with `dbt run-operation`.
  - name: test_unique_rows
    description: Fails if two rows have the same values in these columns.
    arguments:
      - &model {name: model, type: relation, description: The model that is tested.}
      - &columns {name: columns, type: "list[string]", description: The columns' names.}
  - name: test_not_null_columns
    description: Fails if any of these columns is null in a row.
    arguments: [*model, *columns]
  - name: test_columns_within
    description: Fails if a value is NaN, or outside its column's range.
    arguments:
      - *model
      - {name: ranges, type: "dict[string, any]", description: "Each column's [min, max]. Either may be null."}
