"""From points to flights: clean the tracks, find the flights, clip them, and describe each visit. See `flights.py`.

Every step works on the points of many tracks at once, since a loop over flights costs more than all the arithmetic.
"""
