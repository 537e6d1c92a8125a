"""Named sets of settings, for `--preset`."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {
        "separation.upper_above_fl": 300,
        "planner.name": "modga",
        "planner.manoeuvres": ["lateral", "level", "hold"],
        "planner.max_entry_delay_s": 0,
    }
}
