"""The compiled core works with a Numba that lacks the private parts."""

import json
import subprocess
import sys

import pytest

from rogena_sim.separation.minima import Minima
from tests.support import SCHEDULES

# Numba itself needs some of these parts, so they are hidden from our code alone, as if they had been renamed.
WITHOUT = """
import sys
import numba
from numba.core import caching, cpu, dispatcher

def hide(owner, name):
    def lookup(self, wanted, usual=owner.__getattribute__):
        if wanted == name and sys._getframe(1).f_globals["__name__"].startswith("rogena_sim"):
            raise AttributeError(name)
        return usual(self, wanted)
    owner.__getattribute__ = lookup

for name in sys.argv.pop(1).split():
    if name in ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"):
        cpu.CPUTargetOptions = object
    elif name in ("_cache", "get_call_template"):
        hide(dispatcher.Dispatcher, name)
    elif name == "unliteral":
        numba.types = type(numba.types)("types")
    else:
        hide(caching.Cache, name)

from rogena_sim.cli.main import main
main()
"""
CACHE_PARTS = ["_cache", "_load_overload"]
COMPILER_PARTS = "_nrt no_cfunc_wrapper no_cpython_wrapper get_call_template unliteral"


def run_without(parts, folder):
    words = ["run", SCHEDULES / "head-on.csv", "-o", folder / "run", "--planner", "direct", "--json"]
    words += ["--set", "performance.source=classes"]
    done = subprocess.run([sys.executable, "-c", WITHOUT, parts, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("parts", [*CACHE_PARTS, COMPILER_PARTS])
def test_a_run_does_without_numbas_private_parts(parts, tmp_path):
    summary = run_without(parts, tmp_path)
    assert summary["losses"] == 1
    assert summary["flown_nm"] == pytest.approx(320)


def test_a_record_has_the_fields_of_its_class_and_refuses_others():
    minima = Minima(vertical_ft=1000, horizontal_nm=5)
    assert Minima.dtype.names.index("vertical_ft") == Minima.dtype.names.index("horizontal_nm") + 1
    assert (minima.horizontal_nm, minima.vertical_ft) == (5, 1000)
    with pytest.raises(TypeError, match="horizontal_km"):
        Minima(horizontal_km=9)
