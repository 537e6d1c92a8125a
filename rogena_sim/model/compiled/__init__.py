"""What the compiled core is written with: its decorators, and typed records."""

from rogena_sim.model.compiled.decorators import entry_point, inlined, kernel, merged
from rogena_sim.model.compiled.records import Record, Records, as_array

__all__ = ["Record", "Records", "as_array", "entry_point", "inlined", "kernel", "merged"]
