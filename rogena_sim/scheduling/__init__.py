"""Schedules that are made, not read: generated traffic, and traffic thinned or grown."""
