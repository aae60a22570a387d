"""Result files for the tests of the package, made once by the real program."""

import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
import yaml

CHECKOUT = Path(__file__).resolve().parents[2]
PROGRAM = os.path.abspath(os.environ.get("MORANTAIL", CHECKOUT / "build/release/morantail"))
MODEL = {"population": 20, "offspring": {"law": "beta", "alpha": 1}}

sys.path.insert(0, str(CHECKOUT / "tools"))
matplotlib.use("agg")


@pytest.fixture(scope="session")
def program():
    return PROGRAM


@pytest.fixture(scope="session")
def tool():
    """Runs a script of tools/ without a display."""

    def run_tool(name, *arguments, cwd=None, **variables):
        environment = {key: text for key, text in os.environ.items() if key not in ("DISPLAY", "PYTHONPATH")}
        environment.update({"MORANTAIL": PROGRAM, "MORANTAIL_PYTHON": sys.executable, **variables})
        command = [CHECKOUT / "tools" / name, *arguments]
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)

    return run_tool


@pytest.fixture(scope="session")
def make(tmp_path_factory):
    """Runs the program on settings, and returns the path of the file or of the scan's folder."""
    folder = tmp_path_factory.mktemp("results")

    def make_result(name, status=0, **settings):
        config, output = folder / f"{name}.yaml", folder / (name if "scan" in settings else f"{name}.h5")
        config.write_text(yaml.safe_dump({"model": MODEL, **settings}, sort_keys=False))
        done = subprocess.run([PROGRAM, "run", config, "-o", output], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return output

    return make_result


@pytest.fixture(scope="session")
def tempering(make):
    return make("tempering", range={"depth": 15}, seed=1)


@pytest.fixture(scope="session")
def exact(make):
    return make("exact", method="exact", range={"depth": 400})


@pytest.fixture(scope="session")
def direct(make):
    return make("direct", method="direct", stop={"samples": 10000}, seed=2)


@pytest.fixture(scope="session")
def not_converged(make):
    ladder = {"temperatures": ["inf", -1]}
    return make("bad", status=4, range={"t_max": 400}, tempering=ladder, stop={"sweeps": 200}, seed=3)


@pytest.fixture(scope="session")
def scan(make):
    lists = {"model.offspring.alpha": [0.5, 1], "model.population": [50, 100, 200]}
    return make("scan", method="direct", stop={"samples": 2000}, seed=4, scan=lists)


@pytest.fixture(scope="session")
def exact_scan(make):
    lists = {"model.offspring.alpha": [0.5, 1], "model.population": [50, 100, 200]}
    return make("exact_scan", method="exact", scan=lists)


@pytest.fixture(scope="session")
def evolution(tmp_path_factory):
    path = tmp_path_factory.mktemp("trace") / "evolution.csv"
    config = CHECKOUT / "configs/paper/evolution.yaml"
    path.write_bytes(subprocess.check_output([PROGRAM, "trace", config, "--csv"]))
    return path
