import json

import pytest

import rogena_sim
from tests.console.consoles import console, far_head_on
from tests.support import SCHEDULES, assert_same_tables, command, flight, fly, head_on, row_of, until, write_schedule

MIXED = [
    *head_on(),
    flight("C", (80, -80), (80, 80)),
    flight("D", (0, 0), (160, 40), time_s=10),
    flight("E", (20, 60), (140, -60), time_s=60, entry_fl=300),
]


@pytest.fixture
def schedule(tmp_path):
    return write_schedule(tmp_path / "mixed.csv", MIXED)


def test_accepting_every_proposal_equals_the_automated_run_without_reassignment(schedule, tmp_path):
    with console(schedule, "-o", tmp_path / "run") as live:
        while case := live.next_case():
            assert case["clear"]
            live.judge("accept")
    run = rogena_sim.load_run(tmp_path / "run")
    assert run.summary["delayed"] == 1
    assert (run.events["detail"] == "accepted").sum() >= 3
    assert_same_tables(run, fly(MIXED, settings={"planner.reassign": False}), ("flights", "trajectories"))


def test_a_run_is_repeated_from_its_decisions(schedule, tmp_path):
    with console(schedule, "-o", tmp_path / "run") as live:
        first = live.next_case()["routes"][0]
        live.judge("reject")
        live.judge("accept", confirmed=True)
        live.next_case()
        live.send("mode", interactive=False)
        until(lambda: live.send("next") and live.state()["saved"])
    run = rogena_sim.load_run(tmp_path / "run")
    assert row_of(run, "B")["flown_nm"] != pytest.approx(160 + first["extra_nm"], abs=1e-9)
    assert_same_tables(rogena_sim.simulate(tmp_path / "run"), run)
    assert not rogena_sim.simulate(schedule).trajectories.equals(run.trajectories)


def test_a_preview_that_is_not_accepted_changes_nothing(tmp_path):
    with console(SCHEDULES / "give-way.csv", "-o", tmp_path / "run") as live:
        live.next_case()
        live.judge("preview", flight="BIZJET")
        assert [route["id"] for route in live.state()["case"]["routes"]] == ["HEAVY", "BIZJET"]
        live.judge("preview", flight=None)
        live.judge("accept")
        until(lambda: live.state()["saved"])
    automated = rogena_sim.simulate(SCHEDULES / "give-way.csv", settings={"planner.reassign": False})
    assert_same_tables(rogena_sim.load_run(tmp_path / "run"), automated, ("flights", "trajectories"))


def test_ctrl_c_keeps_the_decisions_and_the_same_command_goes_on(schedule, tmp_path):
    with console(schedule, "-o", tmp_path / "run") as live:
        live.next_case()
        live.judge("reject")
        live.judge("accept", confirmed=True)
        waiting = live.next_case()["flight"]["id"]
        assert "run.decisions.json" in live.interrupt()[0]
        assert live.process.returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mixed.csv", "run.decisions.json"]
    assert "other inputs" in command("console", schedule, "-o", tmp_path / "run", "--seed", 1, status=2).stderr
    with console(schedule, "-o", tmp_path / "run") as live:
        until(lambda: live.state()["decisions"] == 1)
        assert live.next_case()["flight"]["id"] == waiting
        live.send("mode", interactive=False)
        until(lambda: live.send("next") and live.state()["saved"])
    assert json.loads((tmp_path / "run/decisions.json").read_text())["decisions"][0]["searches"] == [None, None]
    assert not (tmp_path / "run.decisions.json").exists()


def test_foreign_stale_and_malformed_requests_change_nothing(tmp_path):
    schedule = write_schedule(tmp_path / "one-point.csv", [flight(name, (0, 0), (90, 0)) for name in "AB"])
    with console(schedule, "-o", tmp_path / "run", "--set", "planner.max_entry_delay_s=0") as live:
        assert live.address.startswith("http://127.0.0.1:")
        assert not live.next_case()["clear"]
        before, play = live.state(), b'{"action": "play"}'
        assert live.request("api/state", Host="example.org")[0] == 403
        assert live.request("api/command", play, Origin="http://example.org")[0] == 403
        assert live.request("api/command", play, Origin="null")[0] == 403
        assert live.request("api/command", play, **{"Content-Type": "text/plain"})[0] == 415
        assert live.request("api/command", b" " * 20_000)[0] == 413
        assert live.request("..%2Fserver.py")[0] == 404
        for body in (b"", b"[]", b"\xff", b'{"action": "fly"}', b'{"action": "speed", "speed": NaN}', b"[" * 5000):
            status, answer = live.request("api/command", body)
            assert (status, answer["error"][:18]) == (422, "That is no command")
        assert live.send("accept", revision=before["revision"] - 1, confirmed=True) == 409
        assert live.send("accept", revision=before["revision"]) == 409  # in conflict, and not confirmed
        assert live.send("preview", revision=before["revision"], flight="A") == 409  # of equal preference
        assert live.send("stop", revision=before["revision"]) == 409
        assert live.send("leave", revision=before["revision"]) == 409  # it has no route yet
        assert live.send("next") == 409
        assert live.state() == before


def test_decisions_in_flight_survive_ctrl_c_and_repeat(tmp_path):
    words = (write_schedule(tmp_path / "day.csv", far_head_on()), "-o", tmp_path / "run", "--preset", "realistic")
    with console(*words) as live:
        first = live.next_case()
        assert first["in_flight"]
        live.judge("leave")
        waiting = live.next_case()
        assert live.state()["clock"]["time_s"] > 1000
        live.interrupt()
    with console(*words) as live:
        until(lambda: live.state()["decisions"] == 1)
        again = live.next_case()
        assert (again["number"], again["routes"]) == (waiting["number"], waiting["routes"])
        live.judge("reject")
        live.judge("preview", flight=again["candidates"][0]["flight_id"])
        assert [route["kept"] for route in live.state()["case"]["routes"]] == [True, False]
        live.judge("accept")
        while live.next_case():
            live.judge("accept", confirmed=True)
    run = rogena_sim.load_run(tmp_path / "run")
    verdicts = run.events.query("event == 'controller'")["detail"].str.split().str[0].tolist()
    assert verdicts[:3] == ["gave", "rejected", "reassigned"]
    assert row_of(run, again["candidates"][0]["flight_id"])["replans"] >= 1
    assert run.conflicts.empty
    assert_same_tables(rogena_sim.simulate(tmp_path / "run"), run)
