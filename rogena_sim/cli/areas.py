"""`rogena-sim areas`."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from rogena_sim.model.text import aligned, some

_HOURS_SHOWN = 3
_ROWS_SHOWN = 40


def areas(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Airspace in any format that --areas takes.")],
    name: Annotated[str, typer.Option(metavar="NAMES", help="Only these names or codes, as in 'ED-D100,EDYY*'.")] = "",
    kind: Annotated[str, typer.Option(metavar="KINDS", help="Only these kinds, as in R,TRA.")] = "",
    level: Annotated[float | None, typer.Option(metavar="FL", help="Only what holds this flight level.")] = None,
    at: Annotated[str, typer.Option(metavar="LON,LAT", help="Only what lies over this place.")] = "",
    every: Annotated[bool, typer.Option("--all", help=f"Print every row, not only the first {_ROWS_SHOWN}.")] = False,
    planar: Annotated[bool, typer.Option("--planar", help="The coordinates are x and y in NM.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print every volume as JSON.")] = False,
) -> None:
    """List what an airspace file holds, and what a run would avoid."""
    from rogena_sim.api.sources import names_in
    from rogena_sim.formats.airspace import read_areas
    from rogena_sim.formats.airspace.listing import by_name, holding, listing
    from rogena_sim.formats.airspace.selection import picked_by

    whole = read_areas(file, planar)
    volumes = listing(holding(picked_by(whole, names_in(name), names_in(kind)), level, at))
    if as_json:
        print(json.dumps(volumes, indent=2))
        return
    rows = by_name(volumes)
    if rows:
        _print_table(rows if every else rows[:_ROWS_SHOWN])
    if len(rows) > _ROWS_SHOWN and not every:
        print(f"These are the first {_ROWS_SHOWN}. Narrow the list with --name, --kind, --level or --at, or add --all.")
    avoided = Counter(row["kind"] or "of no kind" for row in rows if row["avoided"])
    kinds = ", ".join(f"{count} {kind}" for kind, count in avoided.most_common())
    by_kind = f" ({kinds})" if avoided.keys() - {"of no kind"} else ""
    in_volumes = f", in {len(volumes):,} volumes" if len(volumes) > len(rows) else ""
    print(f"Areas: {len(rows):,}{in_volumes}. Avoided by default: {avoided.total():,}{by_kind}.")
    print("To pick others, or give them hours: --set areas.names=NAME, areas.kinds=KIND, areas.hours=09:00-11:00")


def _print_table(rows: list[dict[str, Any]]) -> None:
    """A line an area, never folded, so that grep finds it."""
    from rogena_sim.formats.airspace.listing import levels_text

    columns = {
        "Name": [" ".join(row["name"].split()) for row in rows],
        "Code": [row["code"] for row in rows],
        "Kind": [row["kind"] for row in rows],
        "Levels": [levels_text(row["lower_fl"], row["upper_fl"]) for row in rows],
        "Volumes": [str(row["volumes"]) if row["volumes"] > 1 else "" for row in rows],
        "Avoided": ["yes" if row["avoided"] else "no" for row in rows],
        "Active (UTC)": [some(row["hours"], _HOURS_SHOWN) for row in rows],
    }
    filled = [[title, *cells] for title, cells in columns.items() if any(cells)]
    print(*aligned(list(zip(*filled, strict=True)), left=len(filled), widest=50), sep="\n")
    print()
