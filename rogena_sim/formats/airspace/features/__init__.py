"""Files of features, each an outline with properties: GeoJSON, GIS formats and tables.

Each reader gives a list of `Feature`, and `areas.areas_of` makes areas of them all in the same way.
"""
