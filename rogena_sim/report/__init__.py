"""Metrics, pictures and the HTML report of a run. docs/metrics.md defines each metric.

Every function takes a `Run`. `sectors` is an airspace file, and by default the run's own sectors.
"""

from rogena_sim.analysis.demand import demand, overloads
from rogena_sim.analysis.indicators import indicators, visits
from rogena_sim.analysis.metrics import conflict_geometry, costs, entry_counts, occupancy, sector_summary, workload
from rogena_sim.report.charts import plot_costs, plot_counts, plot_profiles
from rogena_sim.report.maps import plot_hot_spots, plot_routes
from rogena_sim.report.run.page import write_report

__all__ = [
    "conflict_geometry",
    "costs",
    "demand",
    "entry_counts",
    "indicators",
    "occupancy",
    "overloads",
    "plot_costs",
    "plot_counts",
    "plot_hot_spots",
    "plot_profiles",
    "plot_routes",
    "sector_summary",
    "visits",
    "workload",
    "write_report",
]
