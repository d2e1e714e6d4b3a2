"""What allocations cost in periods that they were not made for."""
