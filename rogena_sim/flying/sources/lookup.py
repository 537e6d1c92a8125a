"""From a type designator to its own table or a stand-in, once for each type."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from rogena_sim.flying.sources.classes import class_table
from rogena_sim.flying.sources.designators import KNOWN, designator_of, known_type, relatives
from rogena_sim.flying.table import Performance


class TableLookup:
    """Adds stand-ins to `find`, which gives a source's table for a designator in capitals, or None."""

    def __init__(self, find: Callable[[str], Performance | None]) -> None:
        self._find = cache(find)
        self._chosen: dict[str, Performance] = {}

    def lookup(self, aircraft_type: str) -> Performance:
        if aircraft_type not in self._chosen:
            # A source may have types that we do not know, under a designator that is another type's IATA code.
            written = aircraft_type.strip().upper()
            self._chosen[aircraft_type] = self._choose(written if self._find(written) else designator_of(written))
        return self._chosen[aircraft_type]

    def _choose(self, designator: str) -> Performance:
        table = self._find(designator) or replace(self._stand_in(designator), stand_in=True)
        return replace(table, size=KNOWN[designator].size) if designator in KNOWN else table

    def _stand_in(self, designator: str) -> Performance:
        if designator not in KNOWN:
            return self.lookup(known_type(designator))
        for relative in relatives(designator):
            if table := self._find(relative):
                return table
        return class_table(KNOWN[designator].kind)
