"""The nominal allocation against the robust one: once, over budgets and norms, or over networks."""
