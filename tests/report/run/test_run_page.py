import re

from rogena_sim.analysis.located import sectors_of
from rogena_sim.model.stand_ins import model_in_words
from rogena_sim.report import write_report
from rogena_sim.report.run import headline
from rogena_sim.report.run.separation import separation_sections
from rogena_sim.report.run.traffic_sections import traffic_sections
from tests.support import SCHEDULES, flight, fly, head_on


def test_the_report_holds_its_figures_and_sectors_and_needs_no_other_file(example):
    page = write_report(example.folder, SCHEDULES / "northern-germany-sectors.geojson").read_text("utf-8")
    worst = example.flights.set_index("flight_id").eval("flown_nm - direct_nm").idxmax()
    for text in (f"{example.summary['flights']}", "West high", worst, "separation.horizontal_nm"):
        assert text in page
    sources = re.findall(r'(?:src|href)="([^"]{1,5})', page)
    assert sources.count("data:") >= 5
    assert all(source == "data:" or source.startswith("#") for source in sources)


def test_the_report_of_an_uncertain_run_in_wind_that_was_not_kept(tmp_path):
    rows = [
        flight("A", (0, 0), (900, 0)),
        flight("B", (900, 0), (0, 0)),
        flight("FAST", (0, 50), (90, 50), speed_kt=640),
    ]
    run = fly(rows, preset="realistic", settings={"wind.from_deg": 250, "wind.speed_kt": 40})
    page = write_report(run, out=tmp_path / "page.html").read_text("utf-8")
    assert run.summary["replans"] > 0
    for text in ("The sky is uncertain", "to avoid", "250° at 40 kt", "For 1 of 3 flights the schedule asks more"):
        assert text in page
    assert "The sky is exact" not in page


def test_a_loss_by_a_hair_does_not_look_legal():
    rows = [flight("A", (0, 0), (90, 0)), flight("B", (0, 4.999), (90, 4.999), fl=359)]
    (section,) = separation_sections(fly(rows, "direct"))
    (loss,) = section.blocks[1].to_dict("records")
    assert (loss["severity"], loss["down to, NM"]) == ("0.999", "4.99")
    assert loss["encounter"] == "tracks 0° apart, 0 s after an entry"


def test_under_filed_nothing_is_said_of_conflicts_on_direct_links():
    run = fly(head_on(), "filed")
    conflicts = traffic_sections(run, sectors_of(run, None))[0]
    said = " ".join(
        [*map(str, headline.tiles(run)), headline.how_to_read(run).text, conflicts.text, *conflicts.blocks[-1]]
    )
    assert "Conflicts on the routes flown" in said
    assert "fly direct" not in said
    assert "Conflicts on direct links" in str(headline.tiles(fly(head_on())))


def test_a_page_opens_with_its_answer_and_one_picture_and_folds_the_rest(tmp_path):
    page = write_report(fly(head_on()), out=tmp_path / "page.html").read_text("utf-8")
    in_sight = page.partition("<details>")[0]
    assert "The 2 flights kept their separation, with 1 reroute and 0.09" in in_sight
    assert (in_sight.count("<img"), in_sight.count("<table")) == (1, 0)
    assert "<details open" not in page


def test_a_stand_in_is_named_in_words():
    assert model_in_words("openap:B763+B752-drag") == "B763 with the B752's drag"
    assert model_in_words("classes:turboprop_fast") == "the class turboprop fast"


def test_losses_that_may_come_from_the_data_are_not_told_as_fact(tmp_path):
    run = fly([row | {"doubts": "levels"} for row in head_on()], "filed")
    page = write_report(run, out=tmp_path / "page.html").read_text("utf-8")
    above_the_picture = page.partition("<figure>")[0]
    assert "seem to have 1 loss of separation" in above_the_picture
    assert "altitudes that seem not to be pressure levels" in above_the_picture
