"""The sources of performance tables."""

from rogena_sim.flying.sources.classes import find_class
from rogena_sim.flying.sources.lookup import TableLookup
from rogena_sim.flying.sources.openap_cache import OpenapTables, package_versions
from rogena_sim.flying.table import PerformanceSource
from rogena_sim.model.settings import PerformanceSettings


def open_source(settings: PerformanceSettings) -> PerformanceSource:
    """The source that the settings name. It, or its `lookup`, raises `InputError` for faulty BADA files."""
    if settings.source == "bada":
        from rogena_sim.flying.sources.bada.tables import BadaTables  # only this source needs the XML parser

        return TableLookup(BadaTables(settings.bada_dir).find)
    return TableLookup(OpenapTables().find if settings.source == "openap" else find_class)


def source_versions(settings: PerformanceSettings) -> dict[str, str]:
    """The packages on which this source's speeds and fuel depend, with their versions."""
    return package_versions() if settings.source == "openap" else {}
