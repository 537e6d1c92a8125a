"""The nouns of the simulator: flights, areas, the map plane, units and settings."""
