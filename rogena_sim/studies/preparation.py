"""Scenarios made ready for a study's workers, and checked before any case is run."""

import logging
from dataclasses import replace

from rogena_sim.api.memo import Memo
from rogena_sim.api.scenario import Scenario
from rogena_sim.flying.sources import open_source
from rogena_sim.model.flight import Schedule
from rogena_sim.model.plane import plane_for
from rogena_sim.model.settings import PerformanceSettings
from rogena_sim.scheduling.growth import grown_count
from rogena_sim.studies.job import Job, Tables


def tables_for(schedule: Schedule, settings: PerformanceSettings) -> Tables:
    source = open_source(settings)
    return Tables({name: source.lookup(name) for name in sorted({each.aircraft_type for each in schedule.flights})})


def checked_job(scenario: Scenario, memo: Memo | None = None) -> Job:
    """Raises `InputError` if the scenario cannot be flown. Jobs that share a `memo` share the work of checking."""
    memo = memo or Memo()
    memo.once(plane_for, scenario.schedule)
    grown_count(len(scenario.schedule.flights), scenario.settings.traffic.factor)
    if scenario.decisions:
        logging.getLogger(__name__).warning("The controller's decisions are left out, since a study varies the run.")
    tables = memo.once(tables_for, scenario.schedule, scenario.settings.performance)
    return Job(replace(scenario, decisions=()), tables, memo=memo)
