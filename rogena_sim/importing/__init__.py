"""From recorded tracks and flight lists to a schedule."""
