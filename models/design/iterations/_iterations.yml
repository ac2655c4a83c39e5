version: 2

models:
  - name: egocluster_iteration_00
    description: All drawn egos and their loss. This is EgoCluster V2.
    columns: &columns
      - {name: ego_key, description: "The ego's rank among all known ids, by code point."}
      - {name: ego_id, description: The ego.}
      - {name: unit_key, description: The ego_key of the unit's smallest ego.}
      - {name: is_treated, description: Whether the variant is treatment.}
      - {name: stratum_key, description: The smallest ego_key in the stratum.}
      - {name: drop_draw, description: The unit's seeded draw. Among equals the smaller is pruned first.}
      - {name: total_micros, description: "The ego's weight, in millionths."}
      - {name: loss_micros, description: "The weight of edges to the other variant, in millionths."}
      - {name: expected_micros, description: "The loss to expect over all draws, in millionths. Null unless pruning is expected."}
      - {name: treatment_alters, description: The iteration's number of treated alters.}
      - {name: control_alters, description: The iteration's number of control alters.}
  - name: egocluster_iteration_01
    description: The egos left after 1 round of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_02
    description: The egos left after 2 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_03
    description: The egos left after 3 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_04
    description: The egos left after 4 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_05
    description: The egos left after 5 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_06
    description: The egos left after 6 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_07
    description: The egos left after 7 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_08
    description: The egos left after 8 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_09
    description: The egos left after 9 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_10
    description: The egos left after 10 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_11
    description: The egos left after 11 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_12
    description: The egos left after 12 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_13
    description: The egos left after 13 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_14
    description: The egos left after 14 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_15
    description: The egos left after 15 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_16
    description: The egos left after 16 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_17
    description: The egos left after 17 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_18
    description: The egos left after 18 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_19
    description: The egos left after 19 rounds of pruning, and their loss.
    columns: *columns
  - name: egocluster_iteration_20
    description: The egos left after 20 rounds of pruning, and their loss.
    columns: *columns
