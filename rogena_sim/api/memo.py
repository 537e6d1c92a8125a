"""Work that many cases of a study share, done once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from rogena_sim.model.errors import InputError
from rogena_sim.model.flight import Schedule

Value = TypeVar("Value")


class Memo:
    def __init__(self) -> None:
        self._made: dict[Hashable, Any] = {}
        self._arguments: list[Any] = []  # held, so that no other object gets the id of one of them

    def once(self, make: Callable[..., Value], *arguments: Any) -> Value:
        """What `make(*arguments)` returns, or the `InputError` that it raises, as it did the first time."""
        key = (make, *map(_key, arguments))
        if key not in self._made:
            self._arguments.append(arguments)
            try:
                self._made[key] = make(*arguments)
            except InputError as error:
                self._made[key] = error
        made: Value = self._made[key]
        if isinstance(made, InputError):
            raise InputError(made.faults)
        return made


def _key(argument: object) -> Hashable:
    """The argument itself; or its identity if it has no hash, or is a schedule, whose hash takes long."""
    if not isinstance(argument, Schedule):
        try:
            hash(argument)
        except TypeError:
            pass
        else:
            return argument
    return (id, id(argument))
