"""Tables from the user's own BADA 3 or BADA 4 release."""

import re
from pathlib import Path

import numpy as np

from rogena_sim.flying import table
from rogena_sim.flying.atmosphere import tas_to_mach
from rogena_sim.flying.sources.bada.files import SYNONYM_FILES, Ptf, own_designator, read_ptf, read_synonyms
from rogena_sim.flying.sources.designators import size_by_mass
from rogena_sim.flying.sources.designs import Jet, Propeller
from rogena_sim.flying.sources.fuel_columns import fill_level_terms, finish_fuel
from rogena_sim.flying.sources.rules import BRAKED_DRAG, bound_rates, rows_with_speeds
from rogena_sim.flying.table import ALTITUDES_FT, Performance
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.units import FT_PER_FL, Floats

# A performance table states no speed limits, so they are set around its schedules.
_SLOWEST = 0.85
_FASTEST = 1.05
_BASE_SHARE = 0.2  # of the cruise flow; it makes the flow rise with speed as a jet's consumption does
_LEAST_JET_MACH = 0.6  # a table does not name the kind of its engines
_LEAST_FUEL_KG_MIN = 0.05  # a flow that is printed as 0.0 may be as much as this
_TABLE_NAME = re.compile(r"(?P<model>.+?)(_ISA(?P<off_standard>[+-]\d+)?)?\.PTF", re.IGNORECASE)
_NAME_FOLDER = "Set performance.bada_dir to the folder of one BADA release, which holds its .PTF files or model folders"


def _on_every_row(phase: Floats) -> list[Floats]:
    """A phase's columns. Below its first level and above its last, the nearest values hold."""
    return [np.interp(ALTITUDES_FT, phase[:, 0] * FT_PER_FL, column) for column in phase.T[1:]]


def _rows(ptf: Ptf) -> Floats:
    cruise_kt, _, cruise_fuel, heavy_cruise_fuel = _on_every_row(ptf.cruise)
    climb_kt, light_climb_fpm, climb_fpm, _, climb_fuel = _on_every_row(ptf.climb)
    descent_kt, _, descent_fpm, _, descent_fuel = _on_every_row(ptf.descent)
    speeds_kt = np.array([cruise_kt, climb_kt, descent_kt])
    min_kt = _SLOWEST * speeds_kt.min(axis=0)
    max_kt = _FASTEST * speeds_kt.max(axis=0)
    rows = rows_with_speeds(cruise_kt, climb_kt, descent_kt, min_kt, max_kt)
    rows[:, table.CLIMB_FPM] = climb_fpm
    rows[:, table.MAX_CLIMB_FPM] = light_climb_fpm
    rows[:, table.DESCENT_FPM] = descent_fpm
    rows[:, table.MAX_DESCENT_FPM] = BRAKED_DRAG * descent_fpm
    bound_rates(rows)

    rows[:, table.CRUISE_FUEL] = np.maximum(cruise_fuel, _LEAST_FUEL_KG_MIN)
    rows[:, table.CLIMB_FUEL] = np.maximum(climb_fuel, _LEAST_FUEL_KG_MIN)
    rows[:, table.DESCENT_FUEL] = np.maximum(descent_fuel, _LEAST_FUEL_KG_MIN)
    rows[:, table.IDLE_FUEL] = rows[:, table.DESCENT_FUEL]
    rows[:, table.FASTEST_KT] = max_kt
    # Only the induced drag grows with the mass, so the flows at two masses tell its share.
    heavier_share = heavy_cruise_fuel / rows[:, table.CRUISE_FUEL] - 1
    induced_share = heavier_share / ((ptf.high_mass_kg / ptf.nominal_mass_kg) ** 2 - 1)
    cruise_mach = float(tas_to_mach(cruise_kt, ALTITUDES_FT).max())
    fill_level_terms(rows, cruise_kt, induced_share, _BASE_SHARE, cruise_mach)
    engines = Jet if cruise_mach > _LEAST_JET_MACH else Propeller
    finish_fuel(rows, ptf.nominal_mass_kg, ptf.ceiling_ft, engines.thrust_share, idle_descent=True)
    return rows


def _files(folder: Path) -> list[Path]:
    """The files in a folder and one level down, where BADA 4 keeps each model's."""
    try:
        paths = sorted(folder.iterdir()) + sorted(folder.glob("*/*"))
        return [path for path in paths if not path.name.startswith(".") and path.is_file()]
    except OSError as error:
        raise InputError(Fault(f"cannot be read as a folder ({error.strerror})", _NAME_FOLDER, str(folder))) from None


def _standard_day_tables(folder: Path, files: list[Path]) -> dict[str, Path]:
    """The file of each model, by its name in capitals."""
    tables: dict[str, Path] = {}
    for path in files:
        name = _TABLE_NAME.fullmatch(path.name)
        if name is None or name["off_standard"]:
            continue
        first = tables.setdefault(name["model"].upper(), path)
        if first != path:
            raise InputError(Fault(f"this model's table is also in {first}", _NAME_FOLDER, str(path)))
    if not tables:
        raise InputError(Fault("holds no BADA performance table (.PTF) for ISA", _NAME_FOLDER, str(folder)))
    return tables


def _designator_of(model: str, files_by_name: dict[str, Path]) -> str:
    """The type that a model describes. BADA 4 states it in the model's XML file, and BADA 3 in its name."""
    xml_file = files_by_name.get(f"{model}.XML")
    stated = own_designator(xml_file) if xml_file else None
    return stated or model.rstrip("_")


class BadaTables:
    def __init__(self, bada_dir: str) -> None:
        if not bada_dir:
            raise InputError(Fault("performance.source is bada, but no folder is named", _NAME_FOLDER))
        folder = Path(bada_dir)
        files = _files(folder)
        by_name = {path.name.upper(): path for path in reversed(files)}
        self._tables = _standard_day_tables(folder, files)
        self._designators = {model: _designator_of(model, by_name) for model in self._tables}
        # Of several models of one type, the first by name flies it.
        self._models = {designator: model for model, designator in sorted(self._designators.items(), reverse=True)}
        lists = [by_name[name] for name in SYNONYM_FILES if name in by_name]
        self._synonyms = read_synonyms(lists[0]) if lists else {}

    def _model(self, designator: str) -> str | None:
        if designator not in self._synonyms:
            return designator if designator in self._tables else self._models.get(designator)
        model, file, line = self._synonyms[designator]
        if model not in self._tables:
            problem = f"{designator} is flown as {model}, but the folder has no .PTF file for that model"
            raise InputError(Fault(problem, "Add the file, or remove this entry", file, line))
        return model

    def find(self, designator: str) -> Performance | None:
        model = self._model(designator)
        if model is None:
            return None
        ptf = read_ptf(self._tables[model])
        return Performance(
            model=f"bada:{model.rstrip('_')}",
            stand_in=designator not in (model, self._designators[model]),
            size=size_by_mass(ptf.high_mass_kg),
            ceiling_ft=ptf.ceiling_ft,
            rows=_rows(ptf),
            max_mass_kg=ptf.high_mass_kg,
        )
