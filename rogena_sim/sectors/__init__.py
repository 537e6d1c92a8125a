"""Sectors: their volumes, the visits of flights, and flow regulation."""
