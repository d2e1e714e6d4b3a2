"""What all methods share: the incumbent, why a method stops, single-node moves and presolve."""
