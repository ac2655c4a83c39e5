name: egocluster
version: "0.3.0"
profile: egocluster
require-dbt-version: [">=1.11.0", "<2.0.0"]

test-paths: [tests/data]
# A package's __overview__ would replace its host's, so there the same text is the package's own page.
docs-paths: ["{{ 'docs/site' if target.profile_name == 'egocluster' else 'docs/package' }}"]
clean-targets: [target, logs]

flags:
  send_anonymous_usage_stats: false

models:
  egocluster:
    +materialized: "{{ 'egocluster_table' if target.type == 'duckdb' else 'table' }}"
    +group: egocluster
    +access: private
    +post-hook: "{{ egocluster.gather_statistics() }}"
    demo:
      +tags: egocluster_inputs
      +docs: {node_color: "#8c8c8c"}
    staging:
      +tags: egocluster_inputs
      +docs: {node_color: "#8c8c8c"}
      +materialized: view
      egocluster_python: {+access: protected}
    design:
      +tags: egocluster_design
      +docs: {node_color: "#2f7fb5"}
      iterations:
        +tags: egocluster_iterations
        +docs: {node_color: "#1a9c9c"}
        +access: protected
    ledger:
      +tags: egocluster_ledger
      +docs: {node_color: "#b5532f"}
      +materialized: egocluster_ledger
      +access: protected
      +pre-hook: &guard_ledger "{{ egocluster.guard_ledger() }}"
    experiments:
      +tags: egocluster_experiments
      +docs: {node_color: "#b8860b"}
      +pre-hook: *guard_ledger
    observations: &analysis
      +tags: egocluster_analysis
      +docs: {node_color: "#7d5ba6"}
      +pre-hook: *guard_ledger
    analysis:
      <<: *analysis
      egocluster_replays: {+access: protected}
    checks:
      +tags: egocluster_checks
      +docs: {node_color: "#b0487f"}
      +pre-hook: *guard_ledger
    marts:
      +tags: egocluster_marts
      +docs: {node_color: "#3b8a3e"}
      +materialized: egocluster_mart
      +pre-hook: *guard_ledger
      +access: public
      +contract:
        enforced: true
    closing:
      +tags: egocluster_closing
      +docs: {node_color: "#b5532f"}
      +materialized: egocluster_ledger
      +access: protected
      +pre-hook: *guard_ledger

data_tests:
  egocluster:
    +group: egocluster
