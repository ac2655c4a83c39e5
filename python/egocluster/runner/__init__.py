"""Running dbt. It always runs in a child process, whether on an output folder or in a user's own project."""
