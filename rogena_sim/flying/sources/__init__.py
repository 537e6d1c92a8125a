"""The sources of performance tables."""

from rogena_sim.flying.sources.classes import ClassTables
from rogena_sim.flying.sources.lookup import Source
from rogena_sim.flying.table import PerformanceSource
from rogena_sim.model.settings import PerformanceSettings


def open_source(settings: PerformanceSettings) -> PerformanceSource:
    return Source(ClassTables())
