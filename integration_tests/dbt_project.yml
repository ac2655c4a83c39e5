# A shop's own dbt project, which installs egocluster as a package.
name: shop
version: "1.0.0"
profile: shop

flags:
  send_anonymous_usage_stats: false

vars:
  egocluster_experiment_id: free_shipping
  egocluster_interactions: orders
  egocluster_egos: [crm, sellers]
  egocluster_ego_column: seller_id
  egocluster_alter_column: buyer_id
  egocluster_weight_column: amount
  egocluster_time_column: ordered_at
  egocluster_as_of: "2026-04-01"
  egocluster_lookback_days: 28
  egocluster_features: [tier]
  egocluster_iterations: 2

models:
  shop:
    +materialized: table
  egocluster:
    +schema: experiments
