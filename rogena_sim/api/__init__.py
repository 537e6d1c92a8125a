"""Joins the files to the simulation."""
