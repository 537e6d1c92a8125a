"""The run folder: its tables, its summary and its manifest."""
