version: 2

models:
  - name: egocluster__decisions
    description: >-
      What to do about each experiment, and why. One row each.
    data_tests:
      - egocluster.unique_rows:
          arguments:
            columns: [experiment_id]
    columns:
      - name: experiment_id
        data_type: string
        description: The experiment.
      - name: verdict
        data_type: string
        description: >-
          launch or do_not_launch for a draft; analyze for an adopted test; scheduled, paused, healthy, unhealthy or
          not_monitored until there is a result; ship, do_not_ship or inconclusive on results.
      - name: reason
        data_type: string
        description: Why, in plain words.
      - name: next_step
        data_type: string
        description: What to do now.
      - name: variant
        data_type: string
        description: The variant to ship, if any.
      - name: has_results
        data_type: boolean
        description: Whether any effect has been estimated.
      - name: is_final
        data_type: boolean
        description: Whether the outcomes reach the planned end.
      - name: data_through
        data_type: timestamp
        description: >-
          The time of the last event in the experiment's period or, without events, of the last interaction.
      - name: decision
        data_type: string
        description: >-
          What was decided at closing: ship, drop or abort.
      - name: decision_note
        data_type: string
        description: The note that was given with it.
      - name: closed_at
        data_type: timestamp
        description: When the results were frozen, in UTC. Null while the experiment is open.


      - name: is_alarming
        data_type: boolean
        description: >-
          Whether somebody must act now, because a variant does harm or the data cannot be trusted. The dbt test
          egocluster_no_verdict_alarms warns of these.
