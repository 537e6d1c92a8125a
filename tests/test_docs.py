"""The manual's Python runs, its commands have the options that it gives them, and its links lead somewhere."""

import json
import re
import shlex
import shutil

import pytest
import typer

from rogena_sim.cli.main import app
from tests.support import ROOT, SCHEDULES

PAGES = {path.relative_to(ROOT).as_posix(): path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    """Each block of code, behind enough empty lines for a traceback to name its line of the page."""
    text = PAGES[page].read_text("utf-8")
    return [
        "\n" * text.count("\n", 0, each.start(2)) + each[2] for each in FENCED.finditer(text) if each[1] == language
    ]


def own_python(page):
    """Not the lines that show the traffic library at work: it needs older versions of our dependencies."""
    return [code for code in blocks(page, "python") if not re.search(r"^(from|import) traffic\b", code, re.MULTILINE)]


def prose(path):
    return FENCED.sub("", path.read_text("utf-8"))


@pytest.mark.parametrize("page", [page for page in PAGES if own_python(page)])
def test_the_python_of_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch, cases_in_process):
    shutil.copytree(SCHEDULES, tmp_path / "schedules")
    (tmp_path / "results").mkdir()
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for code in own_python(page):
        exec(compile(code, PAGES[page], "exec"), names)


def test_the_example_notebook_runs(tmp_path, monkeypatch, cases_in_process):
    shutil.copytree(SCHEDULES, tmp_path / "schedules")
    (tmp_path / "docs").mkdir()
    monkeypatch.chdir(tmp_path / "docs")
    names = {"__name__": "__main__"}
    for cell in json.loads((ROOT / "docs/example.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec(compile("".join(cell["source"]), cell["id"], "exec"), names)
    assert names["comparison"].cost_eur > 0
    assert (tmp_path / "results/closure.html").exists()


@pytest.mark.parametrize("page", [page for page in PAGES if "rogena-sim " in "".join(blocks(page, "sh"))])
def test_the_commands_of_a_page_are_understood(page):
    commands = typer.main.get_command(app).commands
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    for line in filter(None, (re.match(r"\s*rogena-sim ([a-z]+)([^|>&;]*)", line) for line in lines)):
        words = shlex.split(line[2], comments=True)
        if "--help" not in words and "$" not in line[2]:
            commands[line[1]].make_context(line[1], words)


def anchors(path):
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_the_links_of_a_page_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(PAGES[page])):
        name, _, anchor = link.partition("#")
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
