"""What the readers of airspace files share: the areas found, the faults, and notes for the log."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rogena_sim.model import limits
from rogena_sim.model.area import Area
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.model.text import shown, some

Note = Callable[[str], None]

_FAULTS_KEPT = 1000


class OptionalArea(Area):
    """Airspace that flights may use, such as a control zone. It is avoided only if picked by name or kind."""


def refusal(problem: str, cure: str) -> InputError:
    """An error that does not know its place yet. `AreaCollector.at` adds that."""
    return InputError(Fault(problem, cure))


def refuse_if_planar(planar: bool, format_name: str) -> None:
    """Refuse a format that lies on the Earth, if the schedule does not."""
    if planar:
        problem = f"{format_name} lies on the Earth, and the schedule is in the plane"
        raise refusal(problem, "Give GeoJSON whose coordinates are x and y in NM")


def check_area_count(count: int) -> None:
    if count > limits.AREAS:
        raise refusal(f"there are over {limits.AREAS:,} areas", "Keep only the areas near the traffic")


def some_of(names: Iterable[str]) -> str:
    """The first few different names, each in quotes, for a message."""
    return some(map(shown, names))


class AreaCollector:
    """Collects the areas, faults and notes of one file while it is read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.faults: list[Fault] = []
        self._areas: list[Area] = []
        self._notes: dict[str, list[str]] = defaultdict(list)
        self._vertices = 0

    @contextmanager
    def at(self, where: str, line: int | None = None) -> Iterator[None]:
        """Record a refusal raised in the block as a fault at this place, and go on unless a limit is passed."""
        try:
            yield
        except InputError as error:
            self.faults += [Fault(f"{where}: {f.problem}", f.cure, str(self.path), line) for f in error.faults]
        if len(self._areas) > limits.AREAS or self._vertices > limits.AIRSPACE_VERTICES:
            problem = f"there are over {limits.AREAS:,} areas or {limits.AIRSPACE_VERTICES:,} vertices"
            raise InputError(Fault(problem, "Keep only the areas near the traffic", str(self.path)))
        if len(self.faults) >= _FAULTS_KEPT:
            raise InputError(self.faults)

    def note(self, what: str, name: str) -> None:
        """Remember something assumed, mended or left out. Each kind of note is logged once."""
        self._notes[what].append(name)

    def add(self, area: Area) -> None:
        if area.lower_fl >= area.upper_fl:
            problem = f"the lower limit, FL{area.lower_fl:g}, is not below the upper, FL{area.upper_fl:g}"
            raise refusal(problem, "Check whether the two are swapped")
        if area.start_s > area.end_s:
            raise refusal("it ends before it starts", "Check whether the two times are swapped")
        self._areas.append(area)
        self._vertices += sum(len(ring) for polygon in area.polygons for ring in polygon)

    def finish(self) -> list[Area]:
        """The areas, if nothing was at fault."""
        if self.faults:
            raise InputError(self.faults)
        for what, names in self._notes.items():
            logging.getLogger(__name__).warning("%s: %s: %s.", self.path, what, some_of(names))
        return self._areas
