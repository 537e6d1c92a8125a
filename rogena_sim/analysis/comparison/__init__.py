"""Two runs compared flight by flight: what changed, what it costs, and whether the comparison is fair."""
