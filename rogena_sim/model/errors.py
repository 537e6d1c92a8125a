"""The one error that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass

from rogena_sim.model.text import first_lines

FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: what it is, how to cure it, and where it stands."""

    problem: str
    cure: str = ""
    file: str = ""
    line: int | None = None
    column: str = ""

    def __str__(self) -> str:
        line = f"line {self.line}" if self.line is not None else ""
        column = f"column {self.column}" if self.column else ""
        place = ", ".join(part for part in (self.file, line, column) if part)
        text = f"{self.problem}. {self.cure}." if self.cure else f"{self.problem}."
        return f"{place}: {text}" if place else text


class InputError(ValueError):
    """The input cannot be used. `faults` holds every fault found; the message lists the first twenty."""

    def __init__(self, faults: Fault | Iterable[Fault]) -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(first_lines([str(fault) for fault in self.faults], FAULTS_SHOWN))


class _WrongKind(InputError, TypeError):
    """It is a TypeError too, for the programs that catch that."""


def wrong_kind(name: str, value: object, wanted: str) -> InputError:
    """The error for a Python object that an argument cannot take."""
    return _WrongKind(Fault(f"{name} is {wanted}, not {type(value).__name__}"))


def missing_extra(extra: str, purpose: str) -> InputError:
    """The error for an optional dependency that is not installed."""
    cure = f'In a clone of rogena-sim, run: pip install ".[{extra}]" (from a wheel: pip install "WHEEL[{extra}]")'
    return InputError(Fault(f"{purpose} needs the '{extra}' extra, which is not installed", cure))
