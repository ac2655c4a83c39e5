"""The Python models read their tables here, call `analyze`, `power` or `compare`, and write a table back."""
