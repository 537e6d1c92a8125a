"""An imported schedule's ground speeds turned into airspeeds, with a few lines on the wind that was used."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from rogena_sim.api.airspeeds import Stretches, in_airspeeds, over_ground, stretches_of
from rogena_sim.api.wind import wind_for
from rogena_sim.formats.wind import write_wind_table
from rogena_sim.formats.wind.sampling import direction_deg
from rogena_sim.importing.airspeeds.wind_fit import USABLE_ERROR_KT, FittedWind, fitted_wind
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.units import FT_PER_FL, Floats
from rogena_sim.model.wind import WindField

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_log = logging.getLogger(__name__)

_ONE_WIND_REACHES_NM = 300.0  # from the middle of the traffic


def check_wind_options(
    wind: "Path | pd.DataFrame | xr.Dataset | None", fit_wind: Path | None, tracks: Sequence[Path], out: Path | None
) -> None:
    """Refuse what is wrong before any track is read."""
    if wind is not None and fit_wind is not None:
        raise InputError(Fault("both --wind and --fit-wind are given", "Give one of them"))
    if isinstance(wind, Path) and not wind.exists():
        raise InputError(Fault("there is no such wind file", "Check the name, or fit one with --fit-wind", str(wind)))
    if isinstance(wind, Path) and out is not None and out.resolve() == wind.resolve():
        raise InputError(Fault("the schedule would replace the wind", "Give -o another name", str(out)))
    if fit_wind is None:
        return
    if fit_wind.suffix.lower() != ".csv":
        raise InputError(Fault("--fit-wind names the table to write", "Give a name that ends in .csv", str(fit_wind)))
    if fit_wind.resolve() in [path.resolve() for path in (*tracks, out) if path is not None]:
        problem = "the fitted wind would replace the tracks or the schedule"
        raise InputError(Fault(problem, "Give --fit-wind another name", str(fit_wind)))


def without_wind(
    schedule: Schedule, wind: "Path | pd.DataFrame | xr.Dataset | None", fit_wind: Path | None
) -> tuple[Schedule, dict[str, str]]:
    """The schedule with airspeeds in the given wind, or else in one that is fitted and written to `fit_wind`.

    The second result has lines to show, by their headings.
    """
    recorded = over_ground(schedule)
    if not recorded:
        problem = "these flights have no recorded speeds, which --wind and --fit-wind work on"
        raise InputError(Fault(problem, "Import them without, and give --wind to the run"))
    stretches = stretches_of(recorded)
    if wind is not None:
        field = wind_for(wind, schedule)
        lines = _beyond_levels(field, stretches)
    else:
        assert fit_wind is not None
        fit = fitted_wind(recorded, stretches)
        field = fit.field
        lines = _fit_in_words(fit)
        _warn_if_wide(stretches)
        write_wind_table(field, fit_wind, fit.errors_kt)
    east_kt, north_kt = stretches.wind_kt(field)
    converted = in_airspeeds(schedule, field)
    pairs = zip(converted.flights, schedule.flights, strict=True)
    gains_kt = np.array([air.speed_kt - ground.speed_kt for air, ground in pairs if air.speed_kt and ground.speed_kt])
    words = {
        "Wind": f"{_mean_wind(east_kt, north_kt, stretches.span_s)} on average over the flying",
        "Airspeeds": f"{gains_kt.min():+.0f} to {gains_kt.max():+.0f} kt from the ground speeds; run with this wind",
    }
    return converted, words | lines


def _mean_wind(east_kt: Floats, north_kt: Floats, weights: Floats) -> str:
    mean_east_kt = np.average(east_kt, weights=weights)
    mean_north_kt = np.average(north_kt, weights=weights)
    return f"{direction_deg(mean_east_kt, mean_north_kt):03.0f}° at {np.hypot(mean_east_kt, mean_north_kt):.0f} kt"


def _beyond_levels(field: WindField, stretches: Stretches) -> dict[str, str]:
    low_ft, high_ft = field.altitudes_ft[[0, -1]]
    beyond = (stretches.altitude_ft < low_ft) | (stretches.altitude_ft > high_ft)
    if low_ft == high_ft or not beyond.any():
        return {}
    share = np.average(beyond, weights=stretches.span_s)
    levels = f"FL{low_ft / FT_PER_FL:.0f} to FL{high_ft / FT_PER_FL:.0f}"
    return {"Beyond its levels": f"{share:.1%} of the flying is outside {levels}, and gets the nearest level's wind"}


def _fit_in_words(fit: FittedWind) -> dict[str, str]:
    flown = fit.flying_s.sum(axis=0) > 0
    levels_fl = fit.field.altitudes_ft[flown] / FT_PER_FL
    errors_kt = np.sqrt(np.average(fit.errors_kt[:, flown] ** 2, axis=0, weights=fit.flying_s[:, flown]))
    best, worst = (
        f"{errors_kt[at]:.1f} kt at FL{levels_fl[at]:.0f}" for at in (errors_kt.argmin(), errors_kt.argmax())
    )
    lines = {
        "Wind fitted to": f"{fit.flights:,} flights, whose airspeed it leaves steady to {fit.scatter_kt:.0f} kt",
        "Its error": f"{fit.error_kt:.1f} kt over the flying: from {best} to {worst}",
    }
    poor_share = np.average(fit.errors_kt > USABLE_ERROR_KT, weights=fit.flying_s)
    if poor_share >= 0.0005:
        lines["Poorly told"] = f"for {poor_share:.1%} of the flying the error is over {USABLE_ERROR_KT:.0f} kt"
    return lines


def _warn_if_wide(stretches: Stretches) -> None:
    longitude = np.radians(stretches.longitude)
    latitude = np.radians(stretches.latitude)
    points = np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    middle = points.mean(axis=0)
    reach_nm = 60 * np.degrees(np.arccos(np.clip(np.quantile(points @ middle / np.linalg.norm(middle), 0.1), -1, 1)))
    if reach_nm > _ONE_WIND_REACHES_NM:
        _log.warning(
            "The fitted wind is the mean over some %s NM across, and the wind at one place can differ from it by far "
            "more than its error. Clip the tracks with --box, or give a wind file with --wind.",
            f"{round(2 * reach_nm, -2):,.0f}",
        )
