"""List the flights to which a reroute saves fuel, with what it changed and the saving by the source model.

Usage: python -m tests.benchmarks.fuel_savings RUN_DIR [--over PERCENT]

The run must be one in still air, with the default tables. The Poll-Schumann model is run along the logged paths
by pycontrails itself, so its column shares nothing with our fuel tables.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from pycontrails.models.ps_model import PSFlight

import rogena_sim
from rogena_sim.flying.atmosphere import tas_to_mach, temperature_k
from rogena_sim.model.units import MPS_PER_KT

STEP_S = 30  # a ramp is logged as steps in speed, which the model would take for violent acceleration


def poll_schumann_kg(aircraft_type, path):
    """The fuel along a logged path at the nominal mass. NaN for a type that the model lacks."""
    model = PSFlight()
    if aircraft_type not in model.aircraft_engine_params:
        return np.nan
    masses = model.aircraft_engine_params[aircraft_type]
    logged_s = (path["timestamp"] - path["timestamp"].iloc[0]).dt.total_seconds().to_numpy()
    time_s = np.linspace(0, logged_s[-1], round(logged_s[-1] / STEP_S) + 2)
    altitude_ft = np.interp(time_s, logged_s, path["altitude"])
    result = model.calculate_aircraft_performance(
        aircraft_type=aircraft_type,
        altitude_ft=altitude_ft,
        air_temperature=temperature_k(altitude_ft),
        time=pd.to_datetime(time_s, unit="s").to_numpy("datetime64[ns]"),
        true_airspeed=np.interp(time_s, logged_s, path["groundspeed"]) * MPS_PER_KT,
        aircraft_mass=(masses.amass_oew + masses.amass_mtow) / 2,
        engine_efficiency=None,
        fuel_flow=None,
        thrust=None,
        q_fuel=43.13e6,
        correct_fuel_flow=False,
        engine_deterioration_factor=0.025,
    )
    return np.nansum(result.fuel_burn)


def explained(flight, flown, direct):
    direct_kg = poll_schumann_kg(flight.aircraft_type, direct)
    change_kt = flown["groundspeed"].mean() - direct["groundspeed"].mean()
    return {
        "type": flight.aircraft_type,
        "levels": f"{direct['altitude'].iloc[0] / 100:.0f}-{direct['altitude'].iloc[-1] / 100:.0f}",
        "top Mach": tas_to_mach(direct["groundspeed"].to_numpy(float), direct["altitude"].to_numpy(float)).max(),
        "extra NM": flight.flown_nm - flight.direct_nm,
        "mean ft": flown["altitude"].mean() - direct["altitude"].mean(),
        "mean kt": change_kt,
        "exit kt": flown["groundspeed"].iloc[-1] - direct["groundspeed"].iloc[-1],
        "saved kg": flight.direct_fuel_kg - flight.fuel_kg,
        "saved %": 100 * (1 - flight.fuel_kg / flight.direct_fuel_kg),
        "by the model %": 100 * (1 - poll_schumann_kg(flight.aircraft_type, flown) / direct_kg),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    parser.add_argument("--over", type=float, default=1.0)
    options = parser.parse_args()
    run = rogena_sim.load_run(options.run)
    flights = run.flights.set_index("flight_id")
    savers = flights[flights["fuel_kg"] < (1 - options.over / 100) * flights["direct_fuel_kg"]]
    rerouted = (flights["outcome"] == "rerouted").sum()
    print(f"{len(savers)} of {rerouted} rerouted flights save over {options.over} % of their fuel.")
    if savers.empty:
        return
    direct = rogena_sim.simulate(options.run, planner="direct")
    flown_paths = run.trajectories.groupby("flight_id", observed=True)
    direct_paths = direct.trajectories.groupby("flight_id", observed=True)
    rows = {
        flight.Index: explained(flight, flown_paths.get_group(flight.Index), direct_paths.get_group(flight.Index))
        for flight in savers.itertuples()
    }
    print(pd.DataFrame.from_dict(rows, orient="index").sort_values("saved %", ascending=False).round(2).to_string())


if __name__ == "__main__":
    main()
