import logging
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version

import numpy as np
import pytest

from rogena_sim.flying.sources import open_source, openap_cache
from rogena_sim.model.settings import PerformanceSettings

RUN = """
import sys, warnings
from rogena_sim.flying.sources import open_source
from rogena_sim.model.settings import PerformanceSettings
filters, before = list(warnings.filters), set(sys.modules)
rows = open_source(PerformanceSettings()).lookup("A21N").rows
assert warnings.filters == filters
print(rows.sum(), *sorted({"openap", "pycontrails", "importlib.metadata"} & set(sys.modules) - before))
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("ROGENA_SIM_CACHE", str(tmp_path / "cache"))
    caplog.set_level(logging.INFO, "rogena_sim")
    return tmp_path / "cache"


def a320_rows():
    return open_source(PerformanceSettings()).lookup("A320").rows


def run_process(_=None):
    result = subprocess.run([sys.executable, "-W", "error", "-c", RUN], capture_output=True, text=True, check=True)
    assert result.stderr == ""
    return result.stdout.split()


def test_two_runs_at_once_leave_a_table_that_a_warm_run_reads_without_openap(cache):
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(run_process, range(2))
    assert "openap" in first + second
    assert run_process() == first[:1] == second[:1]
    assert [path.name for path in cache.glob("openap-*/*")] == ["A21N.table"]


def test_only_a_run_that_builds_says_so_and_only_once(caplog):
    for _ in range(2):
        source = open_source(PerformanceSettings())
        source.lookup("A320"), source.lookup("B738")
    assert caplog.text.count("Building performance tables") == 1


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:4000], lambda data: data[:-8] + bytes(8)])
def test_a_half_written_table_is_built_again(cache, damage):
    rows = a320_rows()
    (path,) = cache.glob("*/A320.table")
    whole = path.read_bytes()
    path.write_bytes(damage(whole))
    assert np.array_equal(a320_rows(), rows)
    assert path.read_bytes() == whole


def test_a_cache_that_cannot_be_written_costs_one_warning(cache, caplog):
    cache.write_text("a file in the folder's place, which stops even the superuser")
    source = open_source(PerformanceSettings())
    assert [source.lookup(name).model for name in ("A320", "B738")] == ["openap:A320", "openap:B738"]
    assert caplog.text.count("Set ROGENA_SIM_CACHE") == 1


@pytest.mark.parametrize("package", ["openap", "pycontrails"])
def test_another_version_of_a_package_gets_its_own_tables(cache, monkeypatch, package):
    a320_rows()
    installed = openap_cache._version
    monkeypatch.setattr(openap_cache, "_version", lambda name: "99.0" if name == package else installed(name))
    a320_rows()
    assert len(list(cache.glob("*/A320.table"))) == 2


def test_a_run_records_the_packages_that_its_fuel_depends_on(example):
    for package in ("openap", "pycontrails"):
        assert example.manifest["versions"][package] == version(package)
