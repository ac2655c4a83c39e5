version: 2

sources:
  - name: egocluster_files
    description: Views over the files that the command line was given.
    schema: files
    config:
      enabled: "{{ project_name == 'egocluster' and var('egocluster_demo', none) is false }}"
    tables:
      - {name: interactions, description: Events or edges between egos and alters.}
      - {name: egos, description: Eligibility and features.}
      - {name: alters, description: Which alters are eligible.}
      - {name: assignments, description: A fixed draw.}
      - {name: alter_assignments, description: The variants in a test that another tool ran.}
      - {name: baseline, description: Metrics before the start.}
      - {name: outcomes, description: Metrics during the experiment.}
      - {name: events, description: A fact table that metrics are cut from.}
      - {name: served, description: The variant that each alter got.}
