"""The estimator for a metric that is known only by ego, or only by alter."""
