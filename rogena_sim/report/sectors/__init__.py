"""Demand against capacity in the report of a run."""
