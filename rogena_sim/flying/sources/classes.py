"""Our own tables, one for each class of aircraft.

classes.csv has round figures for a typical member of each class. They are our own estimates, not a maker's data.
Its columns are the fields of `Operation` and of the class's design.
"""

import csv
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rogena_sim.flying import table
from rogena_sim.flying.sources.designators import KNOWN, size_by_mass
from rogena_sim.flying.sources.designs import Design, Jet, Propeller, Rotor
from rogena_sim.flying.sources.energy import Descent, Operation, energy_rows, fill_phase_flows
from rogena_sim.flying.sources.fuel_columns import fill_level_terms, finish_fuel
from rogena_sim.flying.sources.rules import SpeedRule
from rogena_sim.flying.table import Performance
from rogena_sim.model.units import Floats

_DESIGNS: dict[str, type[Design]] = {"jet": Jet, "propeller": Propeller, "rotor": Rotor}


class ClassFigures(NamedTuple):
    max_mass_kg: float
    usual_fl: tuple[int, int]  # the lowest and the highest cruise level of a generated flight
    design: Design
    operation: Operation


def _figures(row: dict[str, str]) -> ClassFigures:
    number = {column: float(cell) for column, cell in row.items() if cell and column not in ("class", "like", "design")}
    design = _DESIGNS[row["design"]]

    def speeds(phase: str) -> SpeedRule:
        return SpeedRule(number[f"{phase}_cas_kt"], number[f"{phase}_mach"])

    return ClassFigures(
        max_mass_kg=number["max_mass_kg"],
        usual_fl=(int(row["lowest_fl"]), int(row["highest_fl"])),
        design=design(**{field.name: number[field.name] for field in fields(design)}),
        operation=Operation(
            mass_kg=number["mass_kg"],
            light_kg=number["light_kg"],
            ceiling_ft=number["ceiling_ft"],
            min_cas_kt=number["min_cas_kt"],
            climb=speeds("climb"),
            cruise=speeds("cruise"),
            descent=speeds("descent"),
            limit=speeds("limit"),
            descent_fpm=Descent(*(number[f"descent_{stage}_fpm"] for stage in Descent._fields)),
            gathered_kt_per_ft=number["gathered_kt_per_ft"],
        ),
    )


_ROWS = csv.DictReader(Path(__file__).with_name("classes.csv").read_text(encoding="utf-8").splitlines())
CLASSES = {row["class"]: _figures(row) for row in _ROWS}


@dataclass(frozen=True)
class _Burner:
    design: Design
    mass_kg: float

    def flow_kg_min(self, tas_kt: Floats, excess_n: Floats) -> Floats:
        return self.design.fuel_kg_min(self.design.drag_n(self.mass_kg, tas_kt) + excess_n, tas_kt)

    def idle_kg_min(self) -> Floats:
        return self.design.idle_kg_min()


@cache
def class_table(kind: str) -> Performance:
    figures = CLASSES[kind]
    design = figures.design
    operation = figures.operation
    mass_kg = operation.mass_kg
    rows = energy_rows(operation, design)
    burner = _Burner(design, mass_kg)
    fill_phase_flows(rows, mass_kg, burner)

    cruise_kt = rows[:, table.CRUISE_KT]
    weightless_kg_min = burner.flow_kg_min(cruise_kt, -design.induced_drag_n(mass_kg, cruise_kt))
    induced_share = 1 - weightless_kg_min / rows[:, table.CRUISE_FUEL]
    fill_level_terms(rows, cruise_kt, induced_share, design.base_share, operation.cruise.mach)
    rows[:, table.FASTEST_KT] = operation.limit.tas_kt()
    finish_fuel(rows, mass_kg, operation.ceiling_ft, design.thrust_share)
    return Performance(
        model=f"classes:{kind}",
        stand_in=False,
        size=size_by_mass(figures.max_mass_kg),
        ceiling_ft=operation.ceiling_ft,
        rows=rows,
        max_mass_kg=figures.max_mass_kg,
    )


def find_class(designator: str) -> Performance | None:
    return class_table(KNOWN[designator].kind) if designator in KNOWN else None
