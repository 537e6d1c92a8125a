"""The decisions of a session that has not ended, kept beside the place of its run folder."""

import dataclasses
import json
import logging
from collections.abc import Sequence
from pathlib import Path

from rogena_sim.api.scenario import Scenario
from rogena_sim.formats.run.decisions import read_decisions, write_decisions
from rogena_sim.formats.settings import choices_in, resolve
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.planning.decisions import Decision


class Journal:
    def __init__(self, scenario: Scenario, out: Path) -> None:
        self.path = out.resolve().with_name(f"{out.resolve().name}.decisions.json")
        self._scenario = scenario

    def earlier(self) -> list[Decision]:
        """The decisions of an interrupted session on the same inputs."""
        if not self.path.exists():
            return []
        decisions, about = read_decisions(self.path)
        same = isinstance(about, dict) and about.get("inputs") == json.loads(json.dumps(self._scenario.inputs))
        if not same or resolve(choices_in(dict(about.get("settings") or {}), self.path)) != self._scenario.settings:
            cure = "Give the same schedule and options as then, name another folder with -o, or delete this file"
            raise InputError(Fault("these decisions were taken on other inputs or settings", cure, str(self.path)))
        logging.getLogger(__name__).info("Going on after the %d decisions in %s.", len(decisions), self.path)
        return decisions

    def write(self, decisions: Sequence[Decision]) -> None:
        about = {"inputs": self._scenario.inputs, "settings": dataclasses.asdict(self._scenario.settings)}
        write_decisions(decisions, self.path, about)
