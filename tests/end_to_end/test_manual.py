"""The README and the tutorials work as they are written, and the manual's links lead somewhere.

The blocks of notebook.md, library.md and cluster.md are run by test_notebook.py, ../install and ../slurm.
"""

import os
import re
import sys
from pathlib import Path

import pytest

from harness import PROGRAM, SOURCE, Process, Result

README = (SOURCE / "README.md").read_text(encoding="utf-8")
PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]


def blocks(language, page=README):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page, re.M | re.S)
    return [text for kind, text in found if kind == language]


def execute(*command, **options):
    with Process(*command, **options) as process:
        return process.finish().stdout


def pretend_to_be_in_a_checkout():
    """With the program under test in place of the release build, and its launcher as mpirun."""
    Path("build/release").mkdir(parents=True)
    Path("build/release/morantail").symlink_to(PROGRAM)
    Path("tools").symlink_to(SOURCE / "tools")
    Path("configs").symlink_to(SOURCE / "configs")
    Path("build/release/morantail-plot").symlink_to(SOURCE / "tools/plot")
    return f'PATH=$PWD/build/release:$PATH\nmpirun() {{ "{os.environ["MORANTAIL_MPIEXEC"]}" "$@"; }}\n'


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


def without_digits(text):
    return [" ".join(re.sub(r"-?\d[\d.]*(e[-+]\d+)?", "#", line).split()) for line in text.splitlines()]


def follow(name):
    """Saves a page's configurations under the names in their first lines, and runs its commands."""
    page = (SOURCE / "docs" / name).read_text(encoding="utf-8")
    for config in blocks("yaml", page):
        Path(config.split()[1]).write_text(config)
    printed = execute("bash", "-ec", pretend_to_be_in_a_checkout() + "".join(blocks("sh", page)))
    return page, printed


@pytest.mark.slow
@pytest.mark.parametrize("name, products", [
    ("first-result.md", ["first.csv", "first.png"]),
    ("p-values.md", ["ancestor.h5", "sites.h5"]),
    ("demes.md", ["split.h5"]),
    ("histories.md", ["histories.png"]),
])
def test_a_tutorial_runs_and_prints_what_it_shows(name, products):
    page, printed = follow(name)
    assert set(without_digits("".join(blocks("", page)))) <= set(without_digits(printed))
    assert all(Path(product).stat().st_size > 0 for product in products)


@pytest.mark.slow
def test_the_examples_of_every_command_run():
    follow("commands.md")
    assert Result("pooled.h5").converged == 1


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
    contents = README.partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in contents] == []
