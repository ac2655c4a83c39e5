egocluster:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      path: "{{ env_var('EGOCLUSTER_DATABASE', 'egocluster.duckdb') }}"
      # DuckDB spreads each query over every core, so models run one at a time.
      threads: 1
      config_options:
        autoinstall_known_extensions: false
        preserve_insertion_order: false
        force_compression: bitpacking
