"""Frames a second of the console's replay, from a run's busiest minute, in headless Chromium at laptop size.

Usage: python -m tests.benchmarks.replay_frames RUN
"""

import sys

import numpy as np
from playwright.sync_api import sync_playwright

import rogena_sim
from rogena_sim.report import occupancy
from tests.console.consoles import console, launch

FRAME_TIMES = """() => new Promise((done) => {
  const times = [];
  const note = (now) => (times.push(now) && now - times[0] > 10000 ? done(times) : requestAnimationFrame(note));
  requestAnimationFrame(note);
})"""


def main(folder):
    run = rogena_sim.load_run(folder)
    present = occupancy(run).iloc[:, 0]
    busiest = present.idxmax()
    print(f"{len(run.flights):,} flights, {present.max()} in the busiest minute")
    with console(folder) as replay, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.goto(replay.address)
        page.fill("#slider", f"{(busiest - run.flights['entry_time'].min().floor('D')).total_seconds():.0f}")
        page.fill("#search", run.flights.query("entry_time <= @busiest")["flight_id"].iloc[-1])
        page.keyboard.press("Enter")
        page.click("#play")
        gaps_ms = np.diff(page.evaluate(FRAME_TIMES))
        print(f"{1000 / gaps_ms.mean():.1f} frames a second; 99 % within {np.percentile(gaps_ms, 99):.0f} ms")
        print(f"The clock ran from {busiest:%H:%M:%S} to {page.inner_text('#clock')}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
