"""NetCDF and GRIB files, opened through xarray without reading their values."""

import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import TYPE_CHECKING

from rogena_sim.formats.files.packed import PlainFile
from rogena_sim.model.errors import Fault, InputError, missing_extra

if TYPE_CHECKING:
    from xarray import Dataset

NETCDF, GRIB = "NetCDF", "GRIB"
_EXTRAS = {NETCDF: ("weather", ("xarray", "netCDF4")), GRIB: ("grib", ("xarray", "cfgrib"))}
_NETCDF_STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")


def grid_format(file: PlainFile) -> str:
    """`NETCDF` or `GRIB` by the file's content, or nothing."""
    head = file.head()
    if head.startswith(_NETCDF_STARTS):
        return NETCDF
    # A bulletin's heading may stand before the first message, whose eighth byte is its edition.
    start = head.find(b"GRIB")
    return GRIB if start >= 0 and head[start + 7 : start + 8] in (b"\x01", b"\x02") else ""


def open_datasets(file: PlainFile, stack: ExitStack) -> list["Dataset"]:
    """The file's content, which stays open until the stack closes."""
    kind = grid_format(file)
    extra, modules = _EXTRAS[kind]
    try:
        with warnings.catch_warnings(action="ignore"):
            for module in modules:
                import_module(module)
    except (ImportError, RuntimeError):  # The second is ecCodes without its binary library.
        raise missing_extra(extra, f"Reading {file.name}, a {kind} file,") from None
    with refusing_damage(file.name):
        return _grib(file, stack) if kind == GRIB else [_netcdf(file, stack)]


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


def _netcdf(file: PlainFile, stack: ExitStack) -> "Dataset":
    import xarray as xr

    dataset = stack.enter_context(xr.open_dataset(file.path, engine="netcdf4", decode_cf=False, cache=False))
    # The library reads zeros past the end of a NetCDF 3 file, which would pass for wind.
    stored_bytes = sum(variable.nbytes for variable in dataset.variables.values())
    if file.head(3) == b"CDF" and file.path.stat().st_size < stored_bytes + _header_bytes(dataset):
        raise ValueError(f"it should hold over {stored_bytes:,} bytes")
    return xr.decode_cf(dataset, decode_timedelta=False)


def _header_bytes(dataset: "Dataset") -> int:
    """At least how long the header of a NetCDF 3 file is: it holds each attribute's name, type, length and value."""
    groups = [dataset.attrs, *(variable.attrs for variable in dataset.variables.values())]
    texts = [f"{name}{value if isinstance(value, str) else ''}" for group in groups for name, value in group.items()]
    return sum(12 + len(text) for text in texts)


def _grib(file: PlainFile, stack: ExitStack) -> list["Dataset"]:
    """A dataset for each component, and for each kind of its messages, such as analyses and forecasts."""
    import xarray as xr
    from cfgrib import DatasetBuildError

    # cfgrib logs a traceback for what it also raises.
    logging.getLogger("cfgrib").setLevel(logging.CRITICAL)
    # Left to itself it writes its index beside the user's file.
    folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="rogena-sim-"))
    datasets = []
    filters = [
        {"typeOfLevel": "isobaricInhPa", "shortName": name, "edition": edition} for name in "uv" for edition in (1, 2)
    ]
    while filters:
        options = {"filter_by_keys": filters.pop(0), "indexpath": f"{folder}/{{short_hash}}.idx", "errors": "raise"}
        try:
            dataset = xr.open_dataset(
                file.path, engine="cfgrib", decode_timedelta=False, cache=False, backend_kwargs=options
            )
        except DatasetBuildError as error:
            _, _, narrower_filters = error.args
            filters += narrower_filters
        else:
            datasets.append(stack.enter_context(dataset))
    return datasets
