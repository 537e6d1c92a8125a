"""Named sets of settings, for `--preset`."""

from typing import Any

PRESETS: dict[str, dict[str, Any]] = {
    "paper": {
        "separation.upper_above_fl": 300,
        "planner.name": "modga",
        "planner.manoeuvres": ["lateral", "level", "hold"],
        "planner.max_entry_delay_s": 0,
    },
    "realistic": {
        "uncertainty.airspeed_share": 0.019,
        "uncertainty.vertical_rate_share": 0.2,
        "uncertainty.top_of_descent_nm": 3.9,
        "uncertainty.response_s": 17,
        "uncertainty.speed_response_s": 25,
        "uncertainty.wind_kt": 5.54,
        "uncertainty.entry_time_s": 120,
        "uncertainty.radar_nm": 0.1,
        "uncertainty.radar_kt": 5,
        "uncertainty.cross_track_nm": 0.1,
        "uncertainty.delay_s": 10,
        "rules.stay_inside": True,
        "rules.enter_on_track": True,
        "rules.own_levels": True,
    },
}
