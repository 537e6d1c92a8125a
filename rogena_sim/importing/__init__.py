"""From recorded tracks and flight lists to a schedule.

`library.py` leads through it. `readers/` turns files into a `Recording`. `tracks/` finds the flights in its points,
and `lists/` makes flights of rows that name two airports. `airspeeds/` takes the wind out of recorded speeds.
`account.py` counts what became of every point and flight.
"""
