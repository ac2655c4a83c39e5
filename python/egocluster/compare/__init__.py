"""Every design and estimator that a team might choose, run on its own graph over many seeded draws."""
