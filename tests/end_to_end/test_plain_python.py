"""Functions that are not compiled, and scripts that a launcher has started."""

import functools
import os
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import interpolate, stats

import morantail
from harness import OFTEN, SMALL, Process, status_of

# Python can't load a library that was built with the sanitizers.
pytestmark = pytest.mark.slow
FEW = {"method": "direct", "stop": {"samples": 4000}, "seed": 1}


def plain(measure, size=1):
    return morantail.Function("f", size, measure, compile=False)


def fingerprint(process):
    return process._order(output="").names[0]


@pytest.mark.long
def test_a_plain_process_has_the_bits_and_the_name_of_the_compiled_one():
    def step(state, row):
        state[0] += row.normal() + row.below(3) - row.exponential() + row.poisson(0.5)
        state[0] -= row.choice([1, 0, 2.5]) + row.choice(np.abs(state) + 1)
        return row.chance(0.2)

    processes = [morantail.Process("p", [0, 0], step, lambda s: s[0], compile=how) for how in (True, False)]
    ours, theirs = (morantail.run(FEW, process=process) for process in processes)
    assert np.array_equal(ours.log10_p, theirs.log10_p, equal_nan=True)
    assert processes[1].replay(ours, 3)[:, 0].max() == pytest.approx(3, abs=0.5)


def test_a_module_reaches_the_ranks_as_it_is_now_and_no_numba_is_needed(monkeypatch):
    Path("my_model.py").write_text("""import functools
SHIFT = 1
@functools.lru_cache
def shift():
    return SHIFT
class Solver:
    def __call__(self, xi):
        return xi[0] + shift()
""")
    Path("numba.py").write_text("raise ImportError")
    monkeypatch.syspath_prepend(os.getcwd())
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.delitem(sys.modules, "my_model", raising=False)
    import my_model
    before, my_model.SHIFT = fingerprint(plain(my_model.Solver())), 5
    run = morantail.run(FEW, process=plain(my_model.Solver()), ranks=2)
    assert abs(run.summary.mean - 5.5) < 4 * run.summary.mean_error and run.settings["process"] != before


def test_a_module_with_a_handle_is_imported_if_that_gives_the_same(monkeypatch):
    Path("in_c.py").write_text("import ctypes\nc, N = ctypes.CDLL(None), -3\n"
                               "def f(xi): return c.abs(N) * xi[0]")
    monkeypatch.syspath_prepend(os.getcwd())
    import in_c
    assert morantail.run(FEW, process=plain(in_c.f)).summary.mean == pytest.approx(1.5, abs=0.06)
    in_c.N = 4
    with pytest.raises(TypeError, match="other code or values"):
        morantail.run(FEW, process=plain(in_c.f))


def test_the_fingerprint_follows_any_object():
    def names(x):
        spline, table, law = interpolate.CubicSpline([0, 1, 2], [0, x, 0]), {"a": {x}}, stats.gamma(x)
        measures = [lambda xi: spline(xi[0]), lambda xi: max(table["a"]), lambda xi: law.sf(xi[0]), law.pdf,
                    functools.partial(np.dot, [x])]
        np.random.seed(None)  # SciPy's laws hold the global generator
        functions = [morantail.Function("f", inputs=[one], measure=sum, compile=False)
                     for one in (law, stats.rv_histogram(([1, x], [0, 1, 2])))]
        return list(map(fingerprint, [*map(plain, measures), *functions]))

    assert names(2) == names(2) and len({*names(2), *names(3)}) == 14
    with pytest.raises(TypeError, match="a random generator"):
        fingerprint(plain(lambda xi: np.random.rand()))


def fails(state, row):
    state[0] += 1
    return {1: False, 2: False}[state[0]] if row.uniform() < 0.5 else True


@pytest.mark.parametrize("process, ranks, error, words", [
    (plain(lambda xi: 1 / int(xi[1] < 0.99), 2), 2, ZeroDivisionError, r"measure was \[0\.\d+, 0\.99\d+\]"),
    (plain(lambda xi: np.nan if xi[0] > 0.99 else 1), 1, ValueError, r"returned NaN .* was \[0\.99\d+\]"),
    (plain(lambda xi: (1, 2)), 1, TypeError, "one real number"),
    (morantail.Process("p", [0], fails, compile=False), 1, KeyError, r"was \[2.0\], and it drew \[0\.[0-4]"),
    (morantail.Process("p", [0], lambda s, row: row.chance(2), compile=False), 1, ValueError, "from 0 to 1"),
])
def test_a_failure_comes_with_its_input(process, ranks, error, words):
    with pytest.raises(error) as raised:
        morantail.run(FEW, process=process, ranks=ranks)
    assert re.search(words, str(raised.value.__cause__ if error is KeyError else raised.value))
    assert "test_plain_python.py" in str(raised.value.__cause__) or error in (ValueError, TypeError)


def script(text, ranks=2):
    Path("script.py").write_text(f"""import os, sys, morantail
from scipy import special, stats
rank = int(os.environ["OMPI_COMM_WORLD_RANK" if "OMPI_COMM_WORLD_RANK" in os.environ else "PMI_RANK"])
def tell(*words):
    print(*words, file=open(f"rank_{{rank}}.txt", "a"), flush=True)
{text}""")
    return Process(sys.executable, "script.py", ranks=ranks)


def told():
    return [Path(f"rank_{rank}.txt").read_text().splitlines() for rank in (0, 1)]


def test_a_script_under_a_launcher_uses_its_ranks():
    with script(f"""
calls = []
def measure(xi):
    calls.append(1)
    return special.gamma(1 + xi[0])
tell(morantail.run({FEW}, process=morantail.Function("f", 1, measure, compile=False)).summary.mean)
tell(0 < len(calls) < 4000)
tell(morantail.run({SMALL}).summary.mean)
for settings, process in [({{"model": {{}}}}, None), ({FEW}, lambda xi: 1 / int(xi[0] < 0.999))]:
    try:
        morantail.run(settings, process=process and morantail.Function("f", 1, process, compile=False))
    except Exception as error:
        tell(type(error).__name__)
small = dict(model=dict(population=5 + rank, offspring=dict(law="fixed", count=2)), method="exact")
own = [morantail.run(small).settings["model"]["population"] for _ in range(1 + rank)]
tell(own == [5 + rank] * (1 + rank))""") as python:
        python.finish()
    first, second = told()
    assert first == second and float(first[0]) == pytest.approx(0.92275, abs=0.003)
    alone = morantail.run(SMALL).summary.mean
    assert first[1:] == ["True", str(alone), "ValueError", "ZeroDivisionError", "True"]


@pytest.mark.long
def test_a_signal_stops_a_launched_script_and_it_resumes():
    text = """function = morantail.Function("f", inputs=[stats.gumbel_r()], measure=sum, compile=False)
settings = {{"method": "direct", "stop": {}, "output": {}, "seed": 1}}
for _ in range(2):
    run = morantail.run(settings, process=function, output="run.h5")
    tell(run.status)"""
    with script(text.format({"samples": 10**15}, OFTEN)) as python:
        python.wait_for_sampling()
        python.child.send_signal(signal.SIGUSR1)
        assert "stopped by a signal, and saved run.h5" in python.finish(exit=3).stderr
    assert told()[0] == ["sampling"] == [status_of("run.h5")]
    with script(text.format({"samples": 20000}, {})) as python:
        assert "resuming run.h5" in python.finish().stderr
    summary = morantail.load("run.h5").summary
    assert summary.converged and abs(summary.mean - np.euler_gamma) < 4 * summary.mean_error
