"""Tries every design and estimator that a team might choose on the team's own graph, over many seeded draws."""
