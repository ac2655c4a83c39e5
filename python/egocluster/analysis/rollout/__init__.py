"""The headline estimator `rollout`: the change if every alter were treated. docs/method.md has the method."""
