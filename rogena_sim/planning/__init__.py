"""The planning steps, the cost of a route, and the searches."""
