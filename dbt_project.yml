name: egocluster
version: "0.1.0"
profile: egocluster
require-dbt-version: [">=1.11.0", "<2.0.0"]

test-paths: [tests/data]
clean-targets: [target, logs]

flags:
  send_anonymous_usage_stats: false

models:
  egocluster:
    +materialized: table
    demo:
      +tags: [egocluster_demo]
    staging:
      +materialized: view
    ledger:
      +materialized: egocluster_ledger
    current:
      +materialized: view
    marts:
      +materialized: egocluster_mart
      +access: public
      +contract:
        enforced: true
