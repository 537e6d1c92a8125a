"""Where compiled code and performance tables are kept between runs."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """`ROGENA_SIM_CACHE`, or else the user's cache folder. It may be missing or read-only."""
    return Path(os.environ.get("ROGENA_SIM_CACHE") or platformdirs.user_cache_dir("rogena-sim", appauthor=False))
