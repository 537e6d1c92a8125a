"""The new plans that flights were given in flight, as predictions turned out wrong."""

import pandas as pd
from matplotlib.ticker import MaxNLocator

from rogena_sim.formats.run.folder import Run
from rogena_sim.report.charts import as_days, utc_axis
from rogena_sim.report.figures import BLUE, Picture, panels, titled
from rogena_sim.report.page import Folded, Section
from rogena_sim.report.wording import clock_times, flight_names, headed

_STEPS_MIN = (5, 10, 20, 60, 180, 360, 1440)
_MOST_BARS = 60


def new_plan_sections(run: Run) -> list[Section]:
    events = run.events[run.events["event"] == "replanned"].sort_values("timestamp", kind="stable")
    if events.empty:
        return []
    counts = events["flight_id"].value_counts()
    text = (
        f"{len(counts):,} of {len(run.flights):,} flights were given a new plan, because a conflict came near. "
        f"There were {len(events):,} in all, and at most {counts.max()} for one flight. Each is a "
        "clearance, and counts in the workload."
    )
    table = pd.DataFrame(
        {
            "UTC": clock_times(run, events["timestamp"]),
            "flight": flight_names(run, events["flight_id"]),
            "new plan": events["detail"],
        }
    )
    return [Section("New plans in flight", text, [_chart(run, events, counts), Folded("Show them", headed(table))])]


def _chart(run: Run, events: pd.DataFrame, counts: "pd.Series[int]") -> Picture:
    picture, (by_flight, over_time) = panels(1, 2, 2.9)
    flights = counts.value_counts()
    by_flight.bar_label(by_flight.bar(flights.index, flights, color=BLUE), fmt="{:,.0f}", size=8)
    by_flight.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1))
    by_flight.margins(y=0.12)
    titled(by_flight, "Flights by their number of new plans", "new plans", "flights")
    first = run.flights["entry_time"].min()
    last = run.flights["exit_time"].max()
    span_min = (last - first).total_seconds() / 60
    step_min = next((each for each in _STEPS_MIN if span_min / each <= _MOST_BARS), _STEPS_MIN[-1])
    step = pd.Timedelta(minutes=step_min)
    edges = pd.date_range(first.floor(step), last.floor(step) + step, freq=step)
    over_time.hist(as_days(events["timestamp"]), as_days(edges), color=BLUE, rwidth=0.85)
    titled(over_time, f"New plans in each {step_min} minutes")
    utc_axis(over_time, 7)
    for axes in (by_flight, over_time):
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return picture
