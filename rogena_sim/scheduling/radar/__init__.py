"""From recorded tracks to a schedule: clean each track, clip it, and describe each visit as a flight."""
