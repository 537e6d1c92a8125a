"""A fast-time free-route air traffic simulator with a genetic route planner.

The names in `__all__` and those of `rogena_sim.report` are the public interface. Each is imported on first use,
so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rogena_sim.model.version import VERSION

if TYPE_CHECKING:
    from rogena_sim.analysis.exporting import export
    from rogena_sim.api.airspace import read_airspace
    from rogena_sim.api.generating import generate
    from rogena_sim.api.library import simulate
    from rogena_sim.formats.run.folder import Run, load_run
    from rogena_sim.importing.library import import_tracks
    from rogena_sim.model.errors import InputError
    from rogena_sim.model.trajectory import Waypoint
    from rogena_sim.planning.request import Plan, Planner, Request
    from rogena_sim.report.comparison.library import compare
    from rogena_sim.report.sectors.scheme import opening_scheme
    from rogena_sim.report.studies.capacity import capacity
    from rogena_sim.report.studies.sweep import sweep

__version__ = VERSION
__all__ = [
    "InputError",
    "Plan",
    "Planner",
    "Request",
    "Run",
    "Waypoint",
    "capacity",
    "compare",
    "export",
    "generate",
    "import_tracks",
    "load_run",
    "opening_scheme",
    "read_airspace",
    "simulate",
    "sweep",
]

_HOMES = {
    "InputError": "model.errors",
    "Plan": "planning.request",
    "Planner": "planning.request",
    "Request": "planning.request",
    "Run": "formats.run.folder",
    "Waypoint": "model.trajectory",
    "capacity": "report.studies.capacity",
    "compare": "report.comparison.library",
    "export": "analysis.exporting",
    "generate": "api.generating",
    "import_tracks": "importing.library",
    "load_run": "formats.run.folder",
    "opening_scheme": "report.sectors.scheme",
    "read_airspace": "api.airspace",
    "simulate": "api.library",
    "sweep": "report.studies.sweep",
}


def __getattr__(name: str) -> Any:
    if name == "report":
        return importlib.import_module(f"{__name__}.report")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
