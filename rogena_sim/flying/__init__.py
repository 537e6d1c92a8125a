"""Performance tables, and the function that turns a route into a trajectory."""
