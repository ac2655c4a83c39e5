version: 2

sources:
  - name: egocluster_files
    description: Views over the files that the command line was given.
    schema: files
    config:
      enabled: "{{ project_name == 'egocluster' and var('egocluster_demo', none) is false }}"
    tables:
      - name: interactions
      - name: egos
      - name: assignments
      - name: baseline
      - name: outcomes
