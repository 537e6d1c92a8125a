import re

from rogena_sim.report import write_report
from tests.support import SCHEDULES


def test_the_report_holds_its_figures_and_sectors_and_needs_no_other_file(example):
    page = write_report(example.folder, SCHEDULES / "northern-germany-sectors.geojson").read_text("utf-8")
    worst = example.flights.set_index("flight_id").eval("flown_nm - direct_nm").idxmax()
    for text in (f"{example.summary['flights']}", "West high", worst, "separation.horizontal_nm"):
        assert text in page
    sources = re.findall(r'(?:src|href)="([^"]{1,5})', page)
    assert sources.count("data:") >= 5
    assert all(source == "data:" or source.startswith("#") for source in sources)
