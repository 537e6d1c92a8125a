"""A fast-time free-route air traffic simulator."""
