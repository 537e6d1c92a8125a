"""The HTML page of a comparison."""

import pandas as pd

from rogena_sim.analysis.comparison.differences import Differences
from rogena_sim.analysis.comparison.inputs import planner_of
from rogena_sim.analysis.comparison.prices import prices_in_words
from rogena_sim.analysis.intrusions import UNDERSTATES, intrusions
from rogena_sim.report.comparison import words
from rogena_sim.report.comparison.pictures import Maps, plot_differences, plot_peaks
from rogena_sim.report.figures import Picture
from rogena_sim.report.page import Folded, Page, Section, Tile
from rogena_sim.report.wording import headed

_SECTORS_SHOWN = 15


def comparison_page(comparison: Differences) -> Page:
    maps = Maps(comparison)
    sections = [
        *_warnings(comparison),
        _inputs(comparison),
        _totals(comparison),
        _before_and_after(comparison, maps),
        *_flights(comparison, maps),
        *_intruders(comparison),
        _loads(comparison),
    ]
    name_a = words.name_of(comparison.a) or "A"
    name_b = words.name_of(comparison.b) or "B"
    runs = [
        f"{side}: {name}, {len(run.flights):,} flights, planner {planner_of(run)}, seed {run.settings.seed}"
        for side, name, run in (("A", name_a, comparison.a), ("B", name_b, comparison.b))
    ]
    subtitle = " · ".join([*runs, "Every difference is B minus A."])
    return Page(f"{name_b} against {name_a}", subtitle, _tiles(comparison), sections)


def _tiles(comparison: Differences) -> list[Tile]:
    tiles = [
        Tile("Cost", words.cost_text(comparison), prices_in_words(comparison.prices)),
        Tile("Flights changed", f"{comparison.changed_flights:,}", f"of {len(comparison.flights):,} in both runs"),
    ]
    for measure, shown in words.TOTALS.items():
        total = comparison.totals.loc[measure].to_dict()
        difference = words.signed(total["difference"] / shown.per_unit, shown.decimals)
        share = words.share_text(total["difference"], total["a"])
        of_a = f"{total['a'] / shown.per_unit:,.{shown.decimals}f} {shown.unit} in A"
        tiles.append(Tile(shown.label, f"{difference} {shown.unit}", f"{share} of {of_a}" if share else of_a))
    more_losses = comparison.difference["losses"]
    mood = "bad" if more_losses > 0 else "good" if more_losses < 0 else ""
    note = f"{comparison.a.summary['losses']:,} in A, {comparison.b.summary['losses']:,} in B"
    return [*tiles, Tile("Losses of separation", words.signed(more_losses), note, mood)]


def _warnings(comparison: Differences) -> list[Section]:
    if not comparison.warnings:
        return []
    table = pd.DataFrame({"Read these before quoting a figure": comparison.warnings})
    return [Section("Warnings", "", [table])]


def _inputs(comparison: Differences) -> Section:
    title = "What differs"
    if comparison.inputs.empty:
        return Section(title, "The runs have the same inputs and settings.")
    table = comparison.inputs.reset_index().set_axis(["input or setting", "A", "B"], axis="columns")
    return Section(title, "All other inputs and settings are the same.", [table])


def _totals(comparison: Differences) -> Section:
    text = (
        f"Distance, time, delay, fuel and CO2 are summed over the {len(comparison.flights):,} flights that are in both "
        f"runs, and the counts over each whole run. Prices: {prices_in_words(comparison.prices)}."
    )
    spread = [plot_differences(comparison.flights)] if comparison.changed_flights else []
    return Section("Totals", text, [words.totals_table(comparison), *spread])


def _before_and_after(comparison: Differences, maps: Maps) -> Section:
    text = f"Flights: {words.changes_in_words(comparison)}."
    if comparison.a.areas or comparison.b.areas:
        text += " A path may cross an area's outline at other levels or times."
    return Section("Before and after", text, [maps.before_and_after()])


def _flights(comparison: Differences, maps: Maps) -> list[Section]:
    if not comparison.changed_flights:
        return []
    text = "By the size of their cost, gain or loss. Where one path shows, the change is in level, speed or time."
    blocks: list[Picture | pd.DataFrame | Folded] = [
        words.flights_table(comparison.most_affected),
        maps.most_affected(),
    ]
    others = comparison.flights.iloc[len(comparison.most_affected) : comparison.changed_flights]
    if len(others):
        blocks.append(Folded(f"The other changed flights ({len(others):,})", words.flights_table(others)))
    return [Section("Most affected flights", text, blocks)]


def _intruders(comparison: Differences) -> list[Section]:
    runs = {"A": comparison.a, "B": comparison.b}
    found = {side: intrusions(run) for side, run in runs.items() if run.summary["intrusions"]}
    if not found:
        return []
    table = pd.concat(found, names=["run"]).reset_index("run").reset_index(drop=True)
    table = table.assign(start=table["start"].dt.strftime("%H:%M:%S")).drop(columns="flight_id")
    return [Section("Flights that did not avoid an area", UNDERSTATES, [headed(table)], folded=len(table) > 15)]


def _loads(comparison: Differences) -> Section:
    loads = comparison.sectors
    sectors = loads.iloc[1:]
    sentences = ["A cell holds A's figure and B's where they differ. Workload rests on assumed task times."]
    blocks: list[Picture | pd.DataFrame | Folded] = [words.loads_table(loads.head(1 + _SECTORS_SHOWN))]
    if len(sectors):
        sentences += ["The sectors whose peak changed most come first.", words.overloads_in_words(loads)]
        blocks.append(plot_peaks(sectors.head(_SECTORS_SHOWN)))
    else:
        sentences.append("With --sectors, each sector gets a row.")
    if len(sectors) > _SECTORS_SHOWN:
        others = sectors.iloc[_SECTORS_SHOWN:]
        blocks.append(Folded(f"The other sectors ({len(others):,})", words.loads_table(others)))
    return Section("Sector loads", " ".join(sentences), blocks)
