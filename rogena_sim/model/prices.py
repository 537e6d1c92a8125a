"""Prices from EUROCONTROL's Standard Inputs for Economic Analyses, edition 10."""

FUEL_EUR_PER_KG = 0.84
DELAY_EUR_PER_MIN = 100.0  # of flow delay
FLYING_EUR_PER_MIN = 89.0  # of a short delay en route
