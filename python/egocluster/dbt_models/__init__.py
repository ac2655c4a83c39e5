"""What the Python models do around the statistics: tables in, `analyze`, `power` or `compare`, and a table out."""
