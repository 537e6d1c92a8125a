"""The file of a controller's decisions."""

import dataclasses
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rogena_sim.formats.files.atomic import whole_file
from rogena_sim.model.errors import Fault, InputError
from rogena_sim.planning.decisions import MOST_REJECTIONS, Decision


def write_decisions(decisions: Sequence[Decision], path: Path, scenario: Any = None) -> None:
    """`scenario` says what they belong to, for a file that lies outside a run folder."""
    content = {"format_version": 1, "decisions": [dataclasses.asdict(each) for each in decisions], "scenario": scenario}
    with whole_file(path) as scratch:
        scratch.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


def read_decisions(path: Path) -> tuple[list[Decision], Any]:
    """The decisions, and what they belong to."""
    try:
        content = json.loads(path.read_bytes())
        if content["format_version"] > 1:
            raise InputError(Fault("these decisions have a newer format", "Install a newer rogena-sim", str(path)))
        return [_decision(**each) for each in content["decisions"]], content["scenario"]
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError(Fault("this file is missing or damaged", "Restore it from a copy", str(path))) from None


def _decision(flight_id: Any, searches: Any, gives_way: Any, number: Any = 0) -> Decision:
    named = isinstance(flight_id, str) and isinstance(gives_way, str | None)
    counted = all(each is None or (type(each) is int and each > 0) for each in searches)
    if not (named and counted and type(number) is int and len(searches) <= MOST_REJECTIONS + 1):
        raise ValueError
    return Decision(flight_id, tuple(searches), gives_way, number)
