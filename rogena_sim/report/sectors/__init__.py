"""A run's traffic by sector: who is where and when, demand against capacity, and their part of the report."""

from rogena_sim.report.sectors.located import REGION, Sector, SectorSource, seconds, sectors_of, volumes_of
from rogena_sim.separation.sector_visits import Volume

__all__ = ["REGION", "Sector", "SectorSource", "Volume", "seconds", "sectors_of", "volumes_of"]
