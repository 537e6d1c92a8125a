import os
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import Error, expect, sync_playwright

import rogena_sim
from rogena_sim.planning.caution import margin_ahead
from tests.console.consoles import console, far_head_on, launch
from tests.support import (
    SCHEDULES,
    assert_same_tables,
    box,
    flight,
    fly,
    head_on,
    on_earth,
    path_of,
    row_of,
    until,
    write_areas,
    write_schedule,
)

expect.set_options(timeout=60_000)
HOSTILE = "<script>alert(1)</script><img src=x>"


@pytest.fixture(scope="module")
def browser(example):
    """Flying the example compiles the simulator, so that no page waits for that."""
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error:
            if os.environ.get("ROGENA_SIM_REQUIRE_BROWSER"):
                raise
            pytest.skip("There is no Chromium. Install it, or run: playwright install chromium")
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """It must raise no error, and load nothing from elsewhere."""
    opened, faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
    opened.set_default_timeout(60_000)
    opened.on("pageerror", faults.append)
    opened.on("request", lambda each: each.url.startswith("http://127.0.0.1:") or faults.append(each.url))
    yield opened
    opened.close()
    assert not faults


def saved(page, folder):
    expect(page.locator("#to-replay")).to_be_visible()
    return rogena_sim.load_run(folder)


def decisions(run):
    return run.events.query("event == 'controller'")["detail"].tolist()


def test_accept(page, tmp_path):
    with console(SCHEDULES / "head-on.csv", "-o", tmp_path / "run") as live:
        page.goto(live.address)
        expect(page.locator("#accept")).to_be_visible()
        page.reload()
        expect(page.locator("#routes")).to_contain_text("+0.31 NM")
        expect(page.locator("#routes")).to_contain_text("5.00 NM")
        page.keyboard.press("a")
        run = saved(page, tmp_path / "run")
        page.click("#to-replay")
        expect(page.locator("#marks")).to_contain_text("WEST")
    assert decisions(run) == ["accepted"]
    assert_same_tables(run, rogena_sim.simulate(SCHEDULES / "head-on.csv"), ("flights", "trajectories"))


def test_reject(page, tmp_path):
    with console(SCHEDULES / "head-on.csv", "-o", tmp_path / "run") as live:
        page.goto(live.address)
        page.click("#reject")
        expect(page.locator("#search-state")).to_have_text("Proposal 2")
        page.click("#accept")
        run = saved(page, tmp_path / "run")
    assert [each.split()[0] for each in decisions(run)] == ["rejected", "accepted"]
    first = path_of(rogena_sim.simulate(SCHEDULES / "head-on.csv"), "WEST")["y_nm"].mean()
    assert abs(path_of(run, "WEST")["y_nm"].mean() - first) > 1
    assert run.conflicts.empty


def test_reassign(page, tmp_path):
    with console(SCHEDULES / "give-way.csv", "-o", tmp_path / "run") as live:
        page.goto(live.address)
        page.click("#next")
        page.click("#reassign")
        page.click("#candidates button:has-text('BIZJET')")
        expect(page.locator(".route")).to_have_count(2)
        assert not (tmp_path / "run").exists()
        page.click("#accept")
        run = saved(page, tmp_path / "run")
    assert decisions(run) == ["reassigned BIZJET"]
    assert (row_of(run, "HEAVY")["outcome"], row_of(run, "BIZJET")["reassigned"]) == ("direct", True)
    assert run.conflicts.empty
    assert_same_tables(rogena_sim.simulate(tmp_path / "run"), run)


def test_a_conflict_needs_a_confirmation_and_text_stays_text(page, tmp_path):
    schedule = write_schedule(tmp_path / "day.csv", [flight(name, (0, 0), (90, 0)) for name in (HOSTILE, "=1+1")])
    with console(schedule, "-o", tmp_path / "run", "--set", "planner.max_entry_delay_s=0") as live:
        page.goto(live.address)
        page.click("#accept")
        expect(page.locator("#confirm-list")).to_contain_text(HOSTILE)
        assert page.locator("body script, body img").count() == 0
        page.click("text=Go back")
        assert live.state()["decisions"] == 0
        page.click("#accept")
        page.click("#confirm-yes")
        run = saved(page, tmp_path / "run")
    assert decisions(run) == ["accepted, in spite of a conflict"]
    assert set(run.flights["outcome"]) == {"unresolved"}


def test_a_stopped_search_and_the_switch_to_automated(page, tmp_path):
    rows = [*head_on(), flight("C", (80, -80), (80, 80), time_s=5)]
    with console(write_schedule(tmp_path / "day.csv", rows), "-o", tmp_path / "run", "--planner", "modga") as live:
        page.goto(live.address)
        while not (case := until(lambda: live.state()["case"]))["stopped"]:
            if not case["searching"]:  # a slow machine missed this search, and asks for another
                live.judge("reject")
            page.keyboard.press("s")
        live.judge("accept", confirmed=True)
        page.keyboard.press("m")
        expect(page.locator("#overview-title")).to_have_text("Automated")
        page.keyboard.press("Space")
        run = saved(page, tmp_path / "run")
    assert any(each.startswith("stopped the search") for each in decisions(run))
    assert set(run.events.query("event == 'controller'")["flight_id"]) == {"B"}
    assert_same_tables(rogena_sim.simulate(tmp_path / "run"), run)


def test_replay_jumps_to_a_loss_and_marks_touching_alert_zones(page, tmp_path):
    run = fly([*head_on(), flight("HIGH", (160, 0), (0, 0), 450)], "direct", out=tmp_path / "run")
    with console(tmp_path / "run") as live:
        page.goto(live.address)
        begins = f"{pd.Timestamp(run.conflicts['start'][0]).round('s'):%H:%M:%S}"
        expect(page.locator("#clock")).to_have_text(begins)
        page.fill("#slider", "0")
        page.fill("#search", "a")
        page.keyboard.press("Enter")
        expect(page.locator("#touching")).to_have_text("Alert zones that touch: none")
        # In 60 s they close by 15 NM. The zones touch once the flights are 20 NM apart, after 560 s.
        page.fill("#slider", "555")
        expect(page.locator("#clock")).to_have_text("00:09:15")
        expect(page.locator("#touching")).to_have_text("Alert zones that touch: none")
        page.fill("#slider", "565")
        expect(page.locator("#touching")).to_have_text("Alert zones that touch: B")
        page.click("#marks .loss button")
        expect(page.locator("#clock")).to_have_text(begins)


def test_a_replay_opens_when_busiest_shows_sector_loads_and_goes_to_the_conflict_of_a_reroute(page, tmp_path):
    sectors = write_areas(tmp_path / "sectors.geojson", ([box(-10, -40, 60, 40)], {"name": "West"}))
    rows = [flight("EARLY", (0, 300), (50, 300)), *(row | {"entry_time": 7200} for row in head_on())]
    fly(rows, out=tmp_path / "run", sectors=sectors, declared={"West": 1})
    with console(tmp_path / "run") as replay:
        page.goto(replay.address)
        expect(page.locator("#clock")).to_have_text("02:00:00")
        expect(page.locator("#load-rows .bad td")).to_have_text(["West", "1", "2 of 1"])
        until(lambda: pixels(page, "ground", "conflict"))
        page.click("#marks .reroute button")
        expect(page.locator("#clock")).to_have_text(re.compile("02:10:(19|20)"))  # 5 NM apart, after 77.5 NM each
        expect(page.locator("#load-rows .bad td")).to_have_text(["West", "0", "2 of 1"])
        screen = page.locator("#radar").bounding_box()
        page.mouse.move(screen["x"] + screen["width"] / 2, screen["y"] + screen["height"] / 2)
        expect(page.locator("#pointer")).to_contain_text(re.compile(r"(79\.9|80\.[01])"))


def pixels(page, canvas, colour):
    """How many pixels of a canvas have the colour of this name in the style sheet."""
    return page.evaluate(
        """async ([id, name]) => {
          const wanted = (await import("./dom.js")).colours[name].match(/\\w\\w/g).map((each) => parseInt(each, 16));
          const canvas = document.getElementById(id);
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          let count = 0;
          for (let at = 0; at < data.length; at += 4) {
            count += wanted.every((part, index) => Math.abs(part - data[at + index]) < 3);
          }
          return count;
        }""",
        [canvas, colour],
    )


def test_the_map_tells_what_is_under_the_pointer_and_an_intrusion_is_explained(page, tmp_path):
    areas = write_areas(tmp_path / "areas.geojson", ([box(9.7, 53.3, 10.4, 53.9)], {"name": "Range", "upper_fl": 360}))
    sectors = write_areas(tmp_path / "sectors.geojson", ([box(6, 52, 11, 55)], {"name": "North", "lower_fl": 245}))
    rows = [on_earth(flight("A", (7, 53.6), (10, 53.6), destination="EDDH"))]
    settings = {"wind.from_deg": 250, "wind.speed_kt": 65, "planner.max_entry_delay_s": 0}
    run = fly(rows, None, areas, settings, out=tmp_path / "run")
    with console(tmp_path / "run", "--sectors", sectors) as replay:
        page.goto(replay.address)
        screen = page.locator("#radar").bounding_box()
        page.mouse.move(screen["x"] + screen["width"] / 2, screen["y"] + screen["height"] / 2)
        expect(page.locator("#pointer")).to_contain_text("wind 250° 65 kt at FL350\nNorth, FL245 to UNL")
        expect(page.locator("#pointer")).to_contain_text("'N")
        shown = re.match(r"(\d+)°([\d.]+)'N (\d+)°([\d.]+)'E", page.inner_text("#pointer"))
        north_deg, north_min, east_deg, east_min = map(float, shown.groups())
        middle = np.reshape(replay.request("api/scene")[1]["box"], (2, 2)).mean(axis=0)
        longitude, latitude = run.plane.on_earth(middle[0], middle[1])
        assert east_deg + east_min / 60 == pytest.approx(longitude, abs=0.004)
        assert north_deg + north_min / 60 == pytest.approx(latitude, abs=0.004)
        assert all(pixels(page, "ground", name) for name in ("land", "area", "airport", "wind"))
        expect(page.locator("#intrusions-note")).to_contain_text("looks cheaper")
        page.click("#marks .intrusion button")
        expect(page.locator("#selected-intrusions")).to_contain_text("because its exit lies inside the area")
        expect(page.locator("#selected-state")).to_contain_text("in North")
        assert pixels(page, "profile", "area") > 100
        assert replay.request("api/map?x_nm=nan&y_nm=0&half_nm=10")[0] == 422


def test_a_proposal_names_the_area_that_no_route_avoids(page, tmp_path):
    areas = write_areas(tmp_path / "areas.geojson", ([box(-10, -10, 10, 10)], {"name": "Range"}))
    with console(write_schedule(tmp_path / "day.csv", head_on()), "--areas", areas, "-o", tmp_path / "run") as live:
        page.goto(live.address)
        expect(page.locator("#routes")).to_contain_text("inside Range for 80 s, because its exit lies inside the area")
        page.click("#accept")
        page.fill("#search", "A")
        page.keyboard.press("Enter")
        expect(page.locator("#selected-intrusions")).to_contain_text("inside Range for 80 s, because its entry lies")


def test_a_new_plan_in_flight_is_a_decision_and_the_flight_shows_its_margin(page, tmp_path):
    schedule = write_schedule(tmp_path / "day.csv", far_head_on())
    with console(schedule, "-o", tmp_path / "run", "--preset", "realistic") as live:
        page.goto(live.address)
        page.click("#next")
        expect(page.locator("#case-title")).to_contain_text("a conflict has come near")
        expect(page.locator("#margin")).to_be_visible()
        margin = page.inner_text("#margin")
        expect(page.locator("#leave")).to_be_visible()
        assert pixels(page, "profile", "margin")
        page.click("#accept")
        page.keyboard.press("m")
        until(lambda: live.send("next") and live.state()["saved"])
        page.click("#to-replay")
        expect(page.locator("#marks .replan").first).to_contain_text("new plan: to avoid")
    run = rogena_sim.load_run(tmp_path / "run")
    assert decisions(run) == ["accepted"]
    assert f"5 min ahead: ±{margin_ahead(run.settings, 300)[0]:.1f} NM along its track" in margin
