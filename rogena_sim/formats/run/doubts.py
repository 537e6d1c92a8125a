"""The doubts of a run's flights: as its manifest keeps them, and in words beside each figure that they weaken."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rogena_sim.model.doubts import DOUBTS, Figure, count_doubts, doubts_in_words
from rogena_sim.model.flight import Schedule

_FIGURES: dict[str, Figure] = {
    "Separation": "separation",
    "Conflicts": "conflicts",
    "Distance": "distance",
    "Fuel": "fuel",
}
_NOTEWORTHY = 0.05  # Over a sum of all flights, the doubts of fewer than this share weigh little.


def doubts_of_run(traffic: Schedule, folder: Path, on_route: bool) -> dict[str, Any] | None:
    """The manifest's `doubts`, for a run whose tables are written. `on_route` says that it flew the way points.

    `flights` counts the flights with each doubt, and `losses` the losses of separation with a doubtful flight.
    """
    counts = count_doubts(traffic.flights)
    if not counts:
        return None
    import pyarrow.parquet as pq

    # Wrong airports cast doubt on a recording as a whole, but move no flight.
    moving = _weakening("separation", on_route) - {"airports"}
    doubtful = {flight.flight_id for flight in traffic.flights if not moving.isdisjoint(flight.doubts)}
    with pq.ParquetFile(folder / "conflicts.parquet") as file:
        pairs = file.read(["flight_a", "flight_b"]).to_pydict().values()
    losses = sum(not doubtful.isdisjoint(pair) for pair in zip(*pairs, strict=True))
    return {"flights": counts, "losses": losses, "on_route": on_route}


def doubt_beside(manifest: Mapping[str, Any], figure: Figure) -> str:
    """What weakens a figure of the run, as a phrase; empty if nothing does."""
    doubts = manifest.get("doubts")
    if not doubts:
        return ""
    summary = manifest["summary"]
    weakening = _weakening(figure, doubts["on_route"])
    counts = {name: count for name, count in doubts["flights"].items() if name in weakening}
    if figure == "separation" and doubts["losses"]:
        losses = "all" if doubts["losses"] == summary["losses"] else f"{doubts['losses']:,}"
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


def _weakening(figure: Figure, on_route: bool) -> set[str]:
    return {name for name, doubt in DOUBTS.items() if figure in doubt.always or (on_route and figure in doubt.on_route)}
