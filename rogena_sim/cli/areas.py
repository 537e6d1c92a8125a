"""`rogena-sim areas`."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from rogena_sim.model.text import aligned, some

_HOURS_SHOWN = 3


def areas(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Airspace in any format that --areas takes.")],
    planar: Annotated[bool, typer.Option("--planar", help="The coordinates are x and y in NM.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the list as JSON.")] = False,
) -> None:
    """List what an airspace file holds, and what a run would avoid."""
    from rogena_sim.formats.airspace import read_areas
    from rogena_sim.formats.airspace.listing import listing

    rows = listing(read_areas(file, planar))
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    if rows:
        _print_table(rows)
    avoided = Counter(row["kind"] or "of no kind" for row in rows if row["avoided"])
    kinds = ", ".join(f"{count} {kind}" for kind, count in avoided.most_common())
    by_kind = f" ({kinds})" if avoided.keys() - {"of no kind"} else ""
    print(f"Areas: {len(rows):,}. Avoided by default: {avoided.total():,}{by_kind}.")
    print("To pick others, or give them hours: --set areas.names=NAME, areas.kinds=KIND, areas.hours=09:00-11:00")


def _print_table(rows: list[dict[str, Any]]) -> None:
    """A line an area, never folded, so that grep finds it."""
    from rogena_sim.formats.airspace.listing import levels_text

    columns = {
        "Name": [" ".join(row["name"].split()) for row in rows],
        "Code": [row["code"] for row in rows],
        "Kind": [row["kind"] for row in rows],
        "Levels": [levels_text(row["lower_fl"], row["upper_fl"]) for row in rows],
        "Avoided": ["yes" if row["avoided"] else "no" for row in rows],
        "Active (UTC)": [some(row["hours"], _HOURS_SHOWN) for row in rows],
    }
    filled = [[title, *cells] for title, cells in columns.items() if any(cells)]
    print(*aligned(list(zip(*filled, strict=True)), left=len(filled), widest=50), sep="\n")
    print()
