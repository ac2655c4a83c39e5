version: 2

models:
  - name: egocluster_affected_egos
    description: Whom the change can reach. An ego with no value counts as reached. Empty without affected_column.
    columns:
      - {name: ego_key, description: "The ego's rank among all known ids, by code point."}
      - {name: is_affected, description: Whether the change can reach the ego.}
