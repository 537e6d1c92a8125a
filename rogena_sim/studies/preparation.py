"""The inputs of a study's cases: each file is read once, and every case is checked before any is run."""

import functools
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from rogena_sim.api.scenario import Scenario, areas_in_force, fingerprint
from rogena_sim.flying.sources import open_source
from rogena_sim.formats.airspace import read_areas, read_sectors
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.model.area import Area
from rogena_sim.model.errors import InputError
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.settings import PerformanceSettings, ScheduleSettings, Settings
from rogena_sim.scheduling.growth import grown_count
from rogena_sim.studies.job import Job, Tables

Value = TypeVar("Value")


def tables_for(schedule: Schedule, settings: PerformanceSettings) -> Tables:
    source = open_source(settings)
    return Tables({name: source.lookup(name) for name in sorted({each.aircraft_type for each in schedule.flights})})


def _checked_schedule(path: Path, settings: ScheduleSettings) -> tuple[Schedule, dict[str, str]]:
    schedule = read_schedule(path, settings)
    plane_for(schedule)
    return schedule, fingerprint(path)


class Preparation:
    def __init__(self, area_files: Sequence[Path], sector_file: Path | None) -> None:
        self._area_files, self._sector_file = area_files, sector_file
        self._made: dict[Any, Any] = {}

    def job(self, path: Path, settings: Settings) -> Job:
        """Raises `InputError` if the case's input is bad."""
        source = (path, settings.schedule)
        schedule, mark = self._once(source, functools.partial(_checked_schedule, *source))
        grown_count(len(schedule.flights), settings.traffic.factor)
        areas, sectors, marks = self._once(schedule.planar, lambda: self._airspace(schedule.planar))
        span = (settings.traffic.shift_s, settings.planner.max_entry_delay_s)
        in_force = self._once((source, settings.areas, span), lambda: areas_in_force(areas, schedule, settings))
        tables = self._once((source, settings.performance), lambda: tables_for(schedule, settings.performance))
        return Job(Scenario(schedule, in_force, settings, {"schedule": mark, "areas": marks}), tables, sectors)

    def _airspace(self, planar: bool) -> tuple[list[Area], list[Area], list[dict[str, str]]]:
        areas = [area for path in self._area_files for area in read_areas(path, planar)]
        sectors = read_sectors(self._sector_file, planar) if self._sector_file else []
        return areas, sectors, [fingerprint(path) for path in self._area_files]

    def _once(self, key: Any, make: Callable[[], Value]) -> Value:
        if key not in self._made:
            try:
                self._made[key] = make()
            except InputError as error:
                self._made[key] = error
        if isinstance(self._made[key], InputError):
            raise InputError(self._made[key].faults)
        made: Value = self._made[key]
        return made


def checked_job(scenario: Scenario) -> Job:
    """The job of a scenario that has been read already."""
    plane_for(scenario.schedule)
    grown_count(len(scenario.schedule.flights), scenario.settings.traffic.factor)
    if scenario.decisions:
        logging.getLogger(__name__).warning("The controller's decisions are left out, since the traffic changes.")
    return Job(replace(scenario, decisions=()), tables_for(scenario.schedule, scenario.settings.performance))
