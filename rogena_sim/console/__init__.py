"""The controller's console: a live simulation, or the replay of a run, in the browser."""
