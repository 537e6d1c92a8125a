"""Capacity studies: the limit of a whole airspace by search, and that of each sector by its workload."""
