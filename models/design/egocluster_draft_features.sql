{{ config(enabled=egocluster.is_enabled()) }}

{{ egocluster.feature_buckets(ref("egocluster_population")) }}
