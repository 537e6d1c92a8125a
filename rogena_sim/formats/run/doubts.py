"""The doubts of a run's flights: the losses that they touch, and words to stand beside each figure that they weaken."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from rogena_sim.model.doubts import DOUBTS, Figure, doubts_in_words
from rogena_sim.model.flight import Schedule
from rogena_sim.model.settings import Settings

_FIGURES: dict[str, Figure] = {
    "Separation": "separation",
    "Conflicts": "conflicts",
    "Distance": "distance",
    "Fuel": "fuel",
}
_NOTEWORTHY = 0.05  # Over a sum of all flights, the doubts of fewer than this share weigh little.


def doubtful_losses(traffic: Schedule, folder: Path, settings: Settings) -> int:
    """How many losses of separation involve a flight whose path is in doubt. The run's tables are written."""
    # Wrong airports cast doubt on a recording as a whole, but move no flight.
    moving = _weakening("separation", settings.routes.nominal, settings.planner.name) - {"airports"}
    doubtful = {flight.flight_id for flight in traffic.flights if not moving.isdisjoint(flight.doubts)}
    if not doubtful:
        return 0
    with pq.ParquetFile(folder / "conflicts.parquet") as file:
        pairs = zip(*file.read(["flight_a", "flight_b"]).to_pydict().values(), strict=True)
    return sum(not doubtful.isdisjoint(pair) for pair in pairs)


def doubt_beside(manifest: Mapping[str, Any], figure: Figure) -> str:
    """What weakens a figure of the run, as a phrase; empty if nothing does."""
    if not manifest.get("doubts"):
        return ""
    summary = manifest["summary"]
    weakening = _weakening(figure, manifest["settings"]["routes"]["nominal"], manifest["planner"])
    counts = {name: count for name, count in manifest["doubts"].items() if name in weakening}
    if figure == "separation" and summary["doubtful_losses"]:
        losses = "all" if summary["doubtful_losses"] == summary["losses"] else f"{summary['doubtful_losses']:,}"
        return f"{losses} of these losses may come from the data: {doubts_in_words(counts, summary['flights'])}"
    if figure == "separation" or sum(counts.values()) < _NOTEWORTHY * summary["flights"]:
        return ""
    return doubts_in_words(counts, summary["flights"])


def with_doubts(lines: str, manifest: Mapping[str, Any]) -> str:
    """The lines of a summary, with a doubt under each that it weakens."""
    marked = []
    for line in lines.splitlines():
        marked.append(line)
        figure = _FIGURES.get(line.partition(" ")[0])
        if figure and (doubt := doubt_beside(manifest, figure)):
            marked.append(f"{'  in doubt':<13}{doubt}")
    return "\n".join(marked)


def _weakening(figure: Figure, routes: str, planner: str) -> set[str]:
    on_route = "filed" in (routes, planner)
    return {name for name, doubt in DOUBTS.items() if figure in doubt.always or (on_route and figure in doubt.on_route)}
