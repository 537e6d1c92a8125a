"""The section of a run's report on how close flights came: the distribution, and each loss of separation."""

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, MaxNLocator

from rogena_sim.formats.run.folder import Run
from rogena_sim.report.figures import BLUE, INK, RED, Picture, legend_below, panels, titled
from rogena_sim.report.page import MOST_ROWS, Folded, Section, first_rows_open
from rogena_sim.report.wording import clock_times, distance_text, flight_names, headed, import_doubt, severity_text

_UNFOLDED = 15
_NEAR_AN_END_S = 120


def separation_sections(run: Run) -> list[Section]:
    """A run of format 1 has neither closest approaches nor severities."""
    blocks: list[Picture | pd.DataFrame | Folded] = []
    sentences = []
    if "closest_approach" in run.flights:
        near = run.flights["closest_approach"].notna().sum()
        lost = "seem to have lost" if run.summary.get("doubtful_losses") else "lost"
        sentences.append(
            f"Of {len(run.flights):,} flights, {near:,} came within twice the minima of another, and "
            f"{(run.flights['losses'] > 0).sum():,} {lost} separation. "
            "The distance of two flights is given in minima: the horizontal or the vertical one, whichever they keep "
            "better. Under 1 is a loss of separation, and the least value during a loss is its severity. Flights that "
            "pass on adjacent levels are exactly 1 apart."
        )
        blocks += [_plot_closest_approaches(run)] if near else []
    if len(run.conflicts):
        blocks += first_rows_open(_losses(run), _UNFOLDED)
        sentences += ["The worst losses come first; conflicts.parquet has them all.", import_doubt(run, "separation")]
    return [Section("Separation", " ".join(sentences), blocks)] if blocks else []


def _losses(run: Run) -> pd.DataFrame:
    is_graded = "severity" in run.conflicts
    worst = run.conflicts.nsmallest(MOST_ROWS, "severity" if is_graded else "min_horizontal_nm")
    columns = {
        "flight": flight_names(run, worst["flight_a"]),
        "other flight": flight_names(run, worst["flight_b"]),
        **({"severity": worst["severity"].map(severity_text)} if is_graded else {}),
        "min_horizontal_nm": worst["min_horizontal_nm"].map(distance_text),
        "start": clock_times(run, worst["start"]),
        "duration_s": (worst["end"] - worst["start"]).dt.total_seconds(),
        "FL": (worst["altitude_ft"] / 100).round().astype(int),
        "encounter": _encounters(run, worst),
    }
    return headed(pd.DataFrame(columns))


def _encounters(run: Run, losses: pd.DataFrame) -> list[str]:
    """Each loss's geometry, and whether it came at an entry or an exit, where little can be done about it."""
    flights = run.flights.set_index("flight_id")
    words = []
    for loss in losses.to_dict("records"):
        pair = flights.loc[[loss["flight_a"], loss["flight_b"]]]
        entered_s = (loss["start"] - pair["entry_time"].max()).total_seconds()
        leaving_s = (pair["exit_time"].min() - loss["start"]).total_seconds()
        parts = [f"tracks {loss['angle_deg']:.0f}° apart"]
        parts += ["not level"] if loss["vertical_closure_fpm"] > 1 else []
        if entered_s < min(leaving_s, _NEAR_AN_END_S):
            parts.append(f"{entered_s:z.0f} s after an entry")
        elif leaving_s < _NEAR_AN_END_S:
            parts.append(f"{leaving_s:z.0f} s before an exit")
        words.append(", ".join(parts))
    return words


def _plot_closest_approaches(run: Run) -> Picture:
    picture, (axes,) = panels(1, 1, 3.2)
    near = run.flights.dropna(subset="closest_approach")
    shares = near["closest_approach"].to_numpy()
    # Flights on adjacent levels are exactly one minimum apart, and rounding must not put them on the wrong side.
    is_loss = near["losses"].to_numpy() > 0
    for chosen, colour, label in (
        (np.minimum(shares[is_loss], 1 - 1e-9), RED, "with a loss of separation"),
        (np.maximum(shares[~is_loss], 1), BLUE, "separated"),
    ):
        axes.hist(chosen, np.arange(41) / 20, color=colour, rwidth=0.9, label=f"{label} ({len(chosen):,})")
    axes.axvline(1, color=INK, lw=1)
    axes.set_xlim(0, 2)
    if axes.get_ylim()[1] > 50:  # so that a single loss still shows
        axes.set_yscale("log")
        axes.set_ylim(bottom=0.7)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3) if axes.get_ylim()[1] < 1000 else (1,)))
        axes.yaxis.set_minor_formatter("")
        axes.yaxis.set_major_formatter("{x:,.0f}")
    else:
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    titled(axes, "Each flight's closest approach to any other", "in separation minima", "flights")
    legend_below(picture, axes)
    return picture
