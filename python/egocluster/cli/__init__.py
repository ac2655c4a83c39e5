"""The command line: files in, `dbt run`, marts out. It holds no method logic."""
