"""The best allocation at every budget."""
