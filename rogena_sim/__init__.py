"""A fast-time free-route air traffic simulator with a genetic route planner.

The names in `__all__` and those of `rogena_sim.report` are the public interface. Each is imported on first use,
so that the command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rogena_sim.model.version import VERSION

if TYPE_CHECKING:
    from rogena_sim.api.library import simulate
    from rogena_sim.formats.run.folder import Run, load_run
    from rogena_sim.model.errors import InputError
    from rogena_sim.model.trajectory import Waypoint
    from rogena_sim.planning.request import Plan, Planner, Request

__version__ = VERSION
__all__ = ["InputError", "Plan", "Planner", "Request", "Run", "Waypoint", "load_run", "simulate"]

_HOMES = {
    "simulate": "api.library",
    "InputError": "model.errors",
    "Waypoint": "model.trajectory",
    **dict.fromkeys(("Run", "load_run"), "formats.run.folder"),
    **dict.fromkeys(("Plan", "Planner", "Request"), "planning.request"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
