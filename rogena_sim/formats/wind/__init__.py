"""Wind files: NetCDF, GRIB and the plain table. Their libraries are imported only once such a file is read."""

from rogena_sim.formats.wind.files import read_wind
from rogena_sim.formats.wind.reach import Reach, Room, reach_of
from rogena_sim.formats.wind.table import write_wind_table

__all__ = ["Reach", "Room", "reach_of", "read_wind", "write_wind_table"]
