"""The HTML page of a comparison."""

import numpy as np
import pandas as pd

from rogena_sim.analysis.comparison.differences import Differences
from rogena_sim.analysis.comparison.inputs import planner_of
from rogena_sim.analysis.comparison.prices import prices_in_words
from rogena_sim.analysis.intrusions import UNDERSTATES, intrusions
from rogena_sim.model.text import some
from rogena_sim.report.comparison import words
from rogena_sim.report.comparison.pictures import Maps, plot_differences, plot_peaks
from rogena_sim.report.figures import Picture
from rogena_sim.report.indicator_words import MEANING, airspace_of, left_out_in_words
from rogena_sim.report.page import Folded, Page, Section, Tile, first_rows_open
from rogena_sim.report.wording import headed, mass_text

_SECTORS_SHOWN = 15
_FIGURE_OF = {"flown_nm": "distance", "fuel_kg": "fuel"}


def comparison_page(comparison: Differences) -> Page:
    maps = Maps(comparison)
    sections = [
        _where(comparison, maps),
        _inputs(comparison),
        _totals(comparison, maps),
        *_flights(comparison, maps),
        *_intruders(comparison),
        _loads(comparison),
        _indicators(comparison),
    ]
    name_a = words.name_of(comparison.a) or "A"
    name_b = words.name_of(comparison.b) or "B"
    runs = [
        f"{side}: {name}, {len(run.flights):,} flights, planner {planner_of(run)}, seed {run.settings.seed}"
        for side, name, run in (("A", name_a, comparison.a), ("B", name_b, comparison.b))
    ]
    subtitle = " · ".join([*runs, "Every difference is B minus A."])
    title = f"{name_b} against {name_a}"
    return Page(title, subtitle, _tiles(comparison), sections, words.answer(comparison), _doubts(comparison, "cost"))


def _doubts(comparison: Differences, figure: str) -> list[str]:
    return [sentence for sentence, weakened in comparison.doubts.items() if weakened == figure]


def _tiles(comparison: Differences) -> list[Tile]:
    def doubt(figure: str) -> str:
        return " ".join([*_doubts(comparison, figure), *words.import_doubts(comparison, figure)])

    tiles = [
        Tile("Cost", words.cost_text(comparison), prices_in_words(comparison.prices), doubt=doubt("flights")),
        Tile("Flights changed", f"{comparison.changed_flights:,}", f"of {len(comparison.flights):,} in both runs"),
    ]
    for measure, shown in words.shown_totals(comparison).items():
        tiles.append(_total_tile(comparison, measure, shown)._replace(doubt=doubt(_FIGURE_OF.get(measure, ""))))
    more_losses = comparison.difference["losses"]
    mood = {1: "bad", -1: "good", 0: ""}[np.sign(more_losses)]
    note = f"{comparison.a.summary['losses']:,} in A, {comparison.b.summary['losses']:,} in B"
    tiles.append(Tile("Losses of separation", words.signed(more_losses), note, mood, doubt("separation")))
    return [*tiles, *_indicator_tiles(comparison)]


def _total_tile(comparison: Differences, measure: str, shown: words.Shown) -> Tile:
    """The difference of the whole runs. If they have other flights, the note gives that of the flights in both."""
    total = comparison.totals.loc[measure].to_dict()

    def written(amount: float, sign: str = "") -> str:
        if shown.unit == "kg":
            return mass_text(amount, sign)
        return f"{amount / shown.per_unit:{sign}z,.{shown.decimals}f} {shown.unit}"

    difference = total["difference" if comparison.same_flights else "whole_difference"]
    note = " of ".join(filter(None, [words.share_text(difference, total["whole_a"]), written(total["whole_a"])]))
    paired = "" if comparison.same_flights else f"; {written(total['difference'], '+')} for the flights in both"
    return Tile(shown.label, written(difference, "+"), f"{note} in A{paired}")


def _indicator_tiles(comparison: Differences) -> list[Tile]:
    name, called = airspace_of(comparison.indicators.index)
    row = comparison.indicators.loc[name].to_dict()
    left_out = left_out_in_words(row["extension_left_out_b"], row["flights_b"])
    return [
        Tile(
            label,
            f"{row[column]:+z.2f}{unit}",
            f"from {row[f'{column}_a']:z.2f} to {row[f'{column}_b']:z.2f}, in {called}",
            doubt=doubt,
        )
        for column, label, unit, doubt in (
            ("extension_pct", "Route extension, %", " points", left_out),
            ("complexity", "Complexity", "", ""),
        )
        if not np.isnan(row[column])
    ]


def _inputs(comparison: Differences) -> Section:
    title = "What differs"
    if comparison.inputs.empty:
        return Section(title, "The runs have the same inputs and settings.")
    table = comparison.inputs.reset_index().set_axis(["input or setting", "A", "B"], axis="columns")
    return Section(title, f"The runs differ in {some(comparison.inputs.index)}. All else is the same.", [table])


def _totals(comparison: Differences, maps: Maps) -> Section:
    text = (
        f"Each run's figures, and how the differences are spread over the {len(comparison.flights):,} flights in both. "
        f"The counts are those of the whole runs. Prices: {prices_in_words(comparison.prices)}."
    )
    is_shown_above = maps.moved.empty and not maps.shows_density
    spread = [plot_differences(comparison.flights)] if comparison.changed_flights and not is_shown_above else []
    return Section("Totals", text, [words.totals_table(comparison), *spread])


def _where(comparison: Differences, maps: Maps) -> Section:
    sentences = [f"Flights: {words.changes_in_words(comparison)}."]
    if maps.shows_density:
        sentences.append("Orange is where B has more traffic, and purple where it has less, over all levels and times.")
    elif comparison.changed_flights and maps.moved.empty:
        sentences.append("No route is longer or shorter, so a map would show nothing.")
        return Section("How the flights differ", " ".join(sentences), [plot_differences(comparison.flights)])
    elif comparison.changed_flights:
        sentences.append("Where only B's path shows, the change is in level, speed or time, or too small to see.")
    if comparison.a.areas or comparison.b.areas:
        sentences.append("A path may cross an area's outline at other levels or times.")
    return Section("Where the runs differ", " ".join(sentences), [maps.difference()])


def _flights(comparison: Differences, maps: Maps) -> list[Section]:
    if not comparison.changed_flights:
        return []
    first = comparison.most_affected.iloc[0]
    text = f"{first['callsign']} comes first, with {words.signed(first['cost_eur'])} EUR. Gains and losses rank alike."
    blocks: list[Picture | pd.DataFrame | Folded] = [
        words.flights_table(comparison, comparison.most_affected),
    ]
    if maps.shows_density:
        blocks.append(maps.routes(comparison.most_affected))
    others = comparison.flights.iloc[len(comparison.most_affected) : comparison.changed_flights]
    if len(others):
        blocks.append(Folded(f"The other changed flights ({len(others):,})", words.flights_table(comparison, others)))
    return [Section("Most affected flights", text, blocks)]


def _intruders(comparison: Differences) -> list[Section]:
    runs = {"A": comparison.a, "B": comparison.b}
    found = {side: intrusions(run) for side, run in runs.items() if run.summary["intrusions"]}
    if not found:
        return []
    table = pd.concat(found, names=["run"]).reset_index("run").reset_index(drop=True)
    table = table.assign(start=table["start"].dt.strftime("%H:%M:%S")).drop(columns="flight_id")
    return [Section("Flights that did not avoid an area", UNDERSTATES, [headed(table)])]


def _loads(comparison: Differences) -> Section:
    loads = comparison.sectors
    sectors = loads.iloc[1:]
    peaks = [f"{loads.iloc[0][f'peak_entries_per_h_{side}']:,.0f}" for side in "ab"]
    sentences = [
        words.overloads_in_words(loads)
        or f"The region's busiest hour has {peaks[0]} entries in A, and {peaks[1]} in B.",
        "A cell holds A's figure and B's where they differ. Workload rests on assumed task times.",
        *_doubts(comparison, "loads"),
    ]
    blocks: list[Picture | pd.DataFrame | Folded] = [words.loads_table(loads.head(1 + _SECTORS_SHOWN))]
    if len(sectors):
        sentences.append("The sectors whose peak changed most come first.")
        blocks.append(plot_peaks(sectors.head(_SECTORS_SHOWN)))
    else:
        sentences.append("With --sectors, each sector gets a row.")
    if len(sectors) > _SECTORS_SHOWN:
        others = sectors.iloc[_SECTORS_SHOWN:]
        blocks.append(Folded(f"The other sectors ({len(others):,})", words.loads_table(others)))
    return Section("Sector loads", " ".join(sentences), blocks)


def _indicators(comparison: Differences) -> Section:
    text = f"The traffic, route extension and complexity of each airspace, from A to B. {MEANING}"
    return Section("Indicators", text, first_rows_open(words.indicators_table(comparison.indicators), _SECTORS_SHOWN))
