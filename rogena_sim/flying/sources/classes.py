"""Our own tables, one for each class of aircraft."""

from dataclasses import dataclass
from functools import cache

from rogena_sim.flying import table
from rogena_sim.flying.sources.class_figures import CLASSES
from rogena_sim.flying.sources.designators import KNOWN, size_by_mass
from rogena_sim.flying.sources.designs import Design
from rogena_sim.flying.sources.energy import energy_rows, fill_phase_flows
from rogena_sim.flying.sources.fuel_columns import fill_level_terms, finish_fuel
from rogena_sim.flying.table import Performance
from rogena_sim.model.units import Floats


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
