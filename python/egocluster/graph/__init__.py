"""The design on integer-coded arrays: grouping egos, and replaying draw, clustering and pruning."""
