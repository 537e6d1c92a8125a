"""The wind that the flights met, as the log holds it."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from rogena_sim.formats.run.folder import Run
from rogena_sim.model.units import FT_PER_FL
from rogena_sim.report.charts import utc_axis
from rogena_sim.report.figures import BLUE, Picture, panels, titled
from rogena_sim.report.maps import run_map
from rogena_sim.report.page import Section

_BARBS_ACROSS = 22
_BAND_FL = 60  # the map averages over a band of levels this deep
_STEP_FL = 20
_TIME_STEPS = 48


def wind_sections(run: Run) -> list[Section]:
    """Nothing in still air."""
    about = run.manifest.get("wind")
    if not about:
        return []
    met = _wind_met(run)
    by_level = met.groupby((met["fl"] / 10).round() * 10)["weight_s"].sum()
    middle_fl = max(by_level.index, key=lambda fl: by_level.loc[fl - _BAND_FL / 2 : fl + _BAND_FL / 2].sum())
    low_fl = max(middle_fl - _BAND_FL / 2, 0)
    high_fl = middle_fl + _BAND_FL / 2
    text = (
        f"{about['words'].rstrip('.')}. The pictures show the wind that the flights met, averaged over their flying "
        f"time. The map is for FL{low_fl:.0f} to FL{high_fl:.0f}, the busiest levels. A barb's feathers lie on the "
        "side that the wind comes from: each is 10 kt, and a flag 50 kt."
    )
    if run.settings.uncertainty.in_use and run.settings.uncertainty.wind_kt:
        text += " The wind met includes the forecast's error, which the planner did not know."
    if share := run.summary.get("wind_beyond_levels_share"):
        text += f" {share:.1%} of the flying was above or below the wind's levels, and took the nearest level's wind."
    return [Section("Wind", text, [_wind_map(run, met[met["fl"].between(low_fl - 5, high_fl + 5)]), _wind_chart(met)])]


def _wind_met(run: Run) -> pd.DataFrame:
    """The rows of the log, each weighted by the time until the flight's next."""
    log = run.trajectories
    time_s = (log["timestamp"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
    weight_s = -time_s.diff(-1).where(log["flight_id"] == log["flight_id"].shift(-1))
    met = log[["x_nm", "y_nm", "wind_u", "wind_v"]].assign(
        fl=log["altitude"] / FT_PER_FL, time_s=time_s, weight_s=weight_s, kt=np.hypot(log["wind_u"], log["wind_v"])
    )
    return met[weight_s > 0]


def _means(met: pd.DataFrame, groups: "pd.Series[float]") -> pd.DataFrame:
    sums = met.mul(met["weight_s"], axis=0).groupby(groups).sum()
    return sums.div(met["weight_s"].groupby(groups).sum(), axis=0)


def _wind_map(run: Run, met: pd.DataFrame) -> Picture:
    picture, axes = run_map(run)
    cell_nm = np.ptp(axes.get_xlim()) / _BARBS_ACROSS
    west_nm = axes.get_xlim()[0]
    south_nm, north_nm = axes.get_ylim()
    row_nm = (north_nm - south_nm) / max(round((north_nm - south_nm) / cell_nm), 1)
    column = (met["x_nm"] - west_nm) // cell_nm
    row = (met["y_nm"] - south_nm) // row_nm
    in_cells = met.assign(x_nm=west_nm + (column + 0.5) * cell_nm, y_nm=south_nm + (row + 0.5) * row_nm)
    means = _means(in_cells, row * _BARBS_ACROSS + column)
    x_nm, y_nm, east_kt, north_kt = means[["x_nm", "y_nm", "wind_u", "wind_v"]].to_numpy().T
    north_x, north_y = run.plane.true_north(x_nm, y_nm)
    x_kt = east_kt * north_y + north_kt * north_x
    y_kt = north_kt * north_y - east_kt * north_x
    southern = not run.plane.flat and run.plane.latitude < 0
    axes.barbs(
        x_nm, y_nm, x_kt, y_kt, length=6, color=BLUE, linewidth=0.8, pivot="middle", flip_barb=southern, zorder=4
    )
    return picture


def _wind_chart(met: pd.DataFrame) -> Picture:
    picture, (speed, direction, over_time) = panels(1, 3, 3.2)
    by_level = _means(met, (met["fl"] / _STEP_FL).round())
    speed.plot(by_level["kt"], by_level["fl"], "o-", color=BLUE, ms=3, lw=1.2)
    speed.set_xlim(0, 1.1 * by_level["kt"].max() + 1)
    titled(speed, "Speed by level", "kt", "flight level")
    from_deg = np.degrees(np.arctan2(-by_level["wind_u"], -by_level["wind_v"])) % 360
    direction.plot(from_deg, by_level["fl"], "o", color=BLUE, ms=3, clip_on=False)
    direction.set(xlim=(0, 360), xticks=range(0, 361, 90))
    titled(direction, "Direction by level", "from, degrees true", "flight level")
    for axes in (speed, direction):
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    by_time = _means(met, met["time_s"] // max(np.ptp(met["time_s"]) / _TIME_STEPS, 60.0))
    over_time.plot(
        pd.to_datetime(by_time["time_s"], unit="s").to_numpy(), by_time["kt"], ".-", color=BLUE, ms=3, lw=1.2
    )
    over_time.set_ylim(0, 1.1 * by_time["kt"].max() + 1)
    titled(over_time, "Speed over time", "", "kt")
    utc_axis(over_time, 5)
    return picture
