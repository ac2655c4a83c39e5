"""The breakdowns of the headline. Each module has the statistic, and the type of its mart's rows."""
