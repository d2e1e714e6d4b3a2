"""Cases side by side: what each costs, what its legs carry, and what the loss of a hub would do."""
