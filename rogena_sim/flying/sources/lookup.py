"""From a type designator to a table, once for each type."""

from typing import Protocol

from rogena_sim.flying.table import Performance


class Tables(Protocol):
    def find(self, designator: str) -> Performance:
        """The table for a designator in capitals, which may be blank or unknown."""


class Source:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._found: dict[str, Performance] = {}

    def lookup(self, aircraft_type: str) -> Performance:
        if aircraft_type not in self._found:
            self._found[aircraft_type] = self._tables.find(aircraft_type.strip().upper())
        return self._found[aircraft_type]
