"""What the readers of NetCDF and of GRIB both give: one quantity on a grid, with its values still unread."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Literal

from rogena_sim.model.errors import Fault, InputError, missing_extra
from rogena_sim.model.units import Floats, Ints

Component = Literal["eastward", "northward", "temperature"]

REGRID = "Put it on a grid of latitudes and longitudes, as with cdo remapbil or wgrib2 -new_grid_winds earth"


@dataclass(frozen=True, eq=False)
class Variable:
    """One component of the wind, or the temperature. The axes are in the file's order.

    `read` takes places along the four axes, and gives the values there in knots or kelvin. `part` names the further
    dimension that the variable was taken from, if any.
    """

    file: str
    component: Component
    times_s: Floats
    pressures_pa: Floats
    latitudes: Floats
    longitudes: Floats
    read: Callable[[Sequence[Ints]], Floats]
    part: str = ""


def require(extra: str, modules: Sequence[str], purpose: str) -> None:
    """Refuse to go on without the libraries of an extra."""
    try:
        with warnings.catch_warnings(action="ignore"):
            for module in modules:
                import_module(module)
    except (ImportError, RuntimeError):  # The second is ecCodes without its binary library.
        raise missing_extra(extra, purpose) from None


@contextmanager
def refusing_damage(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each library has error types of its own.
        reason = str(error).partition("\n")[0][:200] or type(error).__name__
        raise InputError(Fault(f"this file is damaged or cut short ({reason})", "Fetch it again", file)) from None
