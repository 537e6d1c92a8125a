"""Airspace files: restricted areas and sectors. Shapely is imported only once a file is read."""

from rogena_sim.formats.airspace.files import read_areas, read_region, read_sectors
from rogena_sim.formats.airspace.selection import select_areas
from rogena_sim.formats.airspace.writing import write_areas

__all__ = ["read_areas", "read_region", "read_sectors", "select_areas", "write_areas"]
