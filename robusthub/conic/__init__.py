"""CVXPY models: relaxations and their rounding, and the mixed-integer model."""
