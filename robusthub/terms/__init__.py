"""The parts of the cost: the transport, and the terms that are added to it, one file a term."""
