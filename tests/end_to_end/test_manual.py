"""The README's commands work as they are written, and the manual's links lead somewhere."""

import os
import re
import sys
from pathlib import Path

import pytest

from harness import PROGRAM, SOURCE, Process, Result

README = (SOURCE / "README.md").read_text(encoding="utf-8")
PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", README, re.M | re.S)


def execute(*command, **options):
    with Process(*command, **options) as process:
        return process.finish().stdout


def pretend_to_be_in_a_checkout():
    """With the program under test in place of the release build, and its launcher as mpirun."""
    Path("build/release").mkdir(parents=True)
    Path("build/release/morantail").symlink_to(PROGRAM)
    Path("tools").symlink_to(SOURCE / "tools")
    return f'mpirun() {{ "{os.environ["MORANTAIL_MPIEXEC"]}" "$@"; }}\n'


@pytest.mark.slow
def test_the_readme_leads_from_a_configuration_to_a_figure():
    set_up, commands = blocks("sh")
    assert [line.split()[0] for line in set_up.splitlines()] == ["tools/quickstart", "tools/test"]  # CI's own
    (config,), (script,) = blocks("yaml"), blocks("python")
    Path("run.yaml").write_text(config)

    assert "P(T >= 100)" in execute("bash", "-ec", pretend_to_be_in_a_checkout() + commands)
    assert Result("run.h5").converged == 1
    assert Path("report.png").read_bytes().startswith(b"\x89PNG")
    assert execute(sys.executable, "-c", script, env={"MPLBACKEND": "agg"}).startswith("True 0.37")
    assert Path("distribution.pdf").read_bytes().startswith(b"%PDF")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), anchor


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name}) |" not in README] == []
