"""The combinatorial search: proven optima for nominal and norm-ball problems."""
