"""From a history to forecasts, and from their errors to a set and its budget. Each step uses earlier periods alone."""
