"""Schedules: their columns, their rows and their files."""
