"""Frames a second of the console's replay, from a run's busiest minute, in headless Chromium at laptop size.

It measures the whole region, then a zoomed view with labels, then that view while it is dragged. A flight is selected.

Usage: python -m tests.benchmarks.replay_frames RUN [options of console]
"""

import sys
import time

import numpy as np
from playwright.sync_api import sync_playwright

import rogena_sim
from rogena_sim.report import occupancy
from tests.console.consoles import console, launch

FRAME_TIMES = """(dragged) => new Promise((done) => {
  const times = [];
  const radar = document.getElementById("radar");
  const note = (now) => {
    const shift = 60 * Math.sin(now / 300);
    if (dragged) radar.dispatchEvent(new PointerEvent("pointermove", { clientX: 500 + shift, clientY: 350 }));
    if (times.push(now) && now - times[0] > 6000) done(times);
    else requestAnimationFrame(note);
  };
  requestAnimationFrame(note);
})"""
ZOOMED_NM = 400


def measure(page, name, dragged=False):
    page.wait_for_timeout(3000)  # for the map of this view
    gaps_ms = np.diff(page.evaluate(FRAME_TIMES, dragged))
    print(f"{name}: {1000 / gaps_ms.mean():.1f} frames a second; 99 % within {np.percentile(gaps_ms, 99):.0f} ms")


def main(folder, *options):
    run = rogena_sim.load_run(folder)
    present = occupancy(run, ()).iloc[:, 0]
    busiest = present.idxmax()
    print(f"{len(run.flights):,} flights, {present.max()} in the busiest minute")
    started_s = time.monotonic()
    with console(folder, *options) as replay, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.goto(replay.address)
        page.fill("#slider", f"{(busiest - run.flights['entry_time'].min().floor('D')).total_seconds():.0f}")
        print(f"Open after {time.monotonic() - started_s:.1f} s")
        aloft = run.flights[run.flights["entry_time"] <= busiest]
        page.fill("#search", aloft.loc[aloft["exit_time"].idxmax(), "flight_id"])
        page.keyboard.press("Enter")
        page.click("#play")
        measure(page, "Whole region")
        page.mouse.move(500, 350)
        zoom = max(np.ptp(run.trajectories["x_nm"]) / ZOOMED_NM, 1.5)
        page.mouse.wheel(0, -np.log(zoom) / 0.0015)
        measure(page, "Zoomed")
        page.mouse.down()
        measure(page, "Dragged", dragged=True)
        print(f"The clock ran from {busiest:%H:%M:%S} to {page.inner_text('#clock')}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
