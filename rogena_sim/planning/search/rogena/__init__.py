"""The default planner's search."""
