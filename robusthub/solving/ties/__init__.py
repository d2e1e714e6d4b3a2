"""Choosing among allocations that are equally good, so that a tie never shows as a gap or a move."""
