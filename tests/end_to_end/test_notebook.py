"""morantail.run, and processes written in Python. Each compilation takes seconds, so one run checks much."""

import collections
import functools
import math
import os
import random
import re
import signal
import sys
import types
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import morantail
from harness import OFTEN, SMALL, SOURCE, Process, beta, endless, status_of
from morantail import _launch

# Python can't load a library that was built with the sanitizers.
pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def nothing_is_left_behind(tmp_path_factory, monkeypatch):
    scratch = tmp_path_factory.mktemp("scratch")
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    for name in _launch.ONE_MACHINE:
        monkeypatch.delenv(name, raising=False)
    yield
    assert list(scratch.iterdir()) == []


def assert_agrees(result, law):
    exact = np.log10([law(t) for t in result.t])
    assert result.summary.converged
    assert np.all(np.abs(result.log10_survival - exact) <= 4.5 * result.log10_survival_error + 1e-3)


def test_the_tutorial_runs_and_agrees_with_the_closed_forms():
    page = (SOURCE / "docs/notebook.md").read_text(encoding="utf-8")
    seen = {"__name__": "__main__"}
    for block in re.findall(r"^```\w*\n(.*?)^```", page, re.M | re.S):
        exec(block, seen)
    assert os.listdir() == ["first.h5"]
    assert seen["run"].summary.precision <= 0.05
    duration = seen["duration"].summary
    assert abs(duration.mean - 2.5) < 4 * duration.mean_error
    assert_agrees(seen["height"], lambda k: (4 / 3) / ((7 / 3)**k - 1))
    assert_agrees(seen["heads"], lambda k: stats.binom.sf(k - 1, 50, 0.5))
    heights = seen["states"][:, 0]
    assert (heights[0], heights[-1], set(np.diff(heights))) == (1, 60, {-1, 1})
    assert (seen["xi"].size, np.sum(seen["xi"] < 0.5)) == (50, 48)
    with pytest.raises(ValueError, match="only the code that made a history"):
        seen["walk"].replay(seen["height"], 60)


def test_settings_come_as_a_dict_or_a_file_and_may_name_the_output(capsys):
    from_dict = morantail.run({**SMALL, "model": beta(np.int64(20))}, ranks=3)
    assert "100%" in capsys.readouterr().err and os.listdir() == []
    history = from_dict.replay(20)
    Path("a.yaml").write_text(f"{ {**SMALL, 'output': {'path': 'b.h5'} } }")
    from_file = morantail.run("a.yaml")
    assert from_file.path == Path("b.h5") and from_file.path.exists()
    assert np.array_equal(from_dict.log10_p, from_file.log10_p) and history == from_file.replay(20)
    with pytest.raises(ValueError, match="seed is 1 .* overwrite=True"):
        morantail.run({**SMALL, "seed": 2}, output="b.h5", ranks=2)
    assert morantail.run({**SMALL, "seed": 2}, output="b.h5", overwrite=True).settings["seed"] == 2
    with pytest.raises(ValueError, match="^settings: .*populaton"):
        morantail.run({"model": {"populaton": 20}})


def test_a_scan_gives_a_list():
    runs = morantail.run({"model": beta(5), "method": "exact", "scan": {"model.population": [5, 6]}})
    assert [run.parameters for run in runs] == [{"model.population": 5}, {"model.population": 6}]
    assert os.listdir() == []


def test_a_demography_is_found_from_the_working_folder():
    Path("demes.yaml").write_text("{time_units: generations, demes: [{name: A, epochs: [{start_size: 50}]}]}")
    model = {"coalescent": "kingman", "demography": Path("demes.yaml"), "sample": 2}
    run = morantail.run({"model": model, "method": "direct", "stop": {"samples": 20000}, "seed": 1})
    assert abs(run.summary.mean - 100) < 4 * run.summary.mean_error


@pytest.mark.parametrize("ranks, model, process", [
    (1, SMALL["model"], None),
    (2, None, "morantail.Process('coin', [0], lambda state, row: row.uniform() < 0.5)"),
])
def test_ctrl_c_saves_and_returns(ranks, model, process):
    settings = endless({"range": {"depth": 5}, "output": OFTEN, **({"model": model} if model else {})})
    script = f"""import morantail
print(morantail.run({settings}, process={process}, ranks={ranks}, output="run.h5").status)"""
    with Process(sys.executable, "-c", script, start_new_session=True,
                 preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as python:
        python.wait_for_sampling()
        os.killpg(python.child.pid, signal.SIGINT)  # as a terminal does
        printed = python.finish()
    assert printed.stdout == "sampling\n" and "run.h5 is unfinished" in printed.stderr
    assert os.listdir() == ["run.h5"] and status_of("run.h5") == "sampling"


class Overflow(Exception):
    pass


def test_a_rare_exception_reaches_the_user():
    def step(state, row):
        state[0] += 1
        if state[0] == 30:
            raise Overflow("thirty")
        return row.uniform() < 0.5

    with pytest.raises(Overflow, match="thirty"):
        morantail.run({"range": {"t_max": 40}, "seed": 1}, process=morantail.Process("p", [0], step), ranks=2)


def test_a_changed_function_does_not_return_an_old_file():
    def run(size):
        function = morantail.Function("first", size, lambda xi: xi[0])
        settings = {"method": "direct", "stop": {"samples": 20000}, "seed": 1}
        return morantail.run(settings, process=function, output="f.h5")
    run(1)
    with pytest.raises(ValueError, match="process is .* overwrite=True"):
        run(2)


def test_without_numba_the_error_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(ImportError, match="pip install numba"):
        morantail.run({}, process=morantail.Function("f", 1, lambda xi: xi[0]))


def test_the_package_starts_ranks_as_the_scripts_do():
    lines = re.findall(r"^(\w+)=(.*)", (SOURCE / "tools/lib/one-machine.env").read_text(), re.M)
    assert dict(lines) == _launch.ONE_MACHINE


# The rest compiles in this process, which saves starting a rank.

def frozen(step, start=(0,), **more):
    from morantail._freeze import freeze
    return freeze(morantail.Process("p", start, step, **more))


def one_step(monkeypatch, step, start=(0,), key=0, **more):
    from morantail._compile import compile_callbacks
    from morantail._library import _history
    raised = []
    monkeypatch.setattr(sys, "unraisablehook", lambda failure: raised.append(failure.exc_value))
    process = frozen(step, start, **more)
    state = _history(np.array([key], np.uint64), process.start, compile_callbacks(process))[1]
    if raised:
        raise raised[0]
    return list(state)


def test_a_row_gives_the_numbers_of_cpp(monkeypatch):
    def draw(row):
        return row.normal()

    def step(state, row):
        state[0] = row.bits() == np.uint64(6457827717110365317)
        state[1], state[2], state[3], state[4] = row.uniform(), row.below(1000), row.exponential(), draw(row)
        return True

    # SplitMix64 from the seed 1234567, and what include/morantail/process.hpp makes of it.
    bits = [3203168211198807973, 9817491932198370423, 4593380528125082431, 16408922859458223821,
            7804594928223864054]
    u = [(word >> 11) * 2.0**-53 for word in bits]
    normal = math.sqrt(2 * -math.log1p(-u[3])) * math.cos(2 * math.pi * u[4])
    expected = [1, u[0], bits[1] * 1000 >> 64, -math.log1p(-u[2]), normal]
    assert one_step(monkeypatch, step, [0] * 5, 1234567) == expected


def test_helpers_and_parameters_as_users_write_them(monkeypatch):
    import numba
    options = types.SimpleNamespace(rate=0.5, inner=types.SimpleNamespace(table=np.arange(3.0)))
    pair, sizes = collections.namedtuple("Pair", "a b")(1, 2.5), [10, 20]
    whole = numba.njit("int64(float64)")(lambda x: x / 2)

    def factorial(n):
        return 1 if n < 2 else n * factorial(n - 1)

    def step(state, row, shift=7):
        state[0] = options.rate + options.inner.table[2] + pair.b + sizes[int(state[0])] + shift
        state[1] = whole(5.0) + factorial(4)
        if state[0] > 0:
            return True

    assert one_step(monkeypatch, step, [1, 0]) == [32, 26]


def changes_the_state(state):
    state[0] = 1
    return 0


@pytest.mark.parametrize("step, score, error, words", [
    (lambda state, row: state[1] > 0, None, IndexError, "out of bounds"),
    (lambda state, row: 1 / state[0] > 0, None, ZeroDivisionError, "division"),
    (lambda state, row: None, None, TypeError, "must return True if"),
    (lambda state, row: row.gauss() > 0, None, TypeError, "can't compile the step(.|\n)*gauss"),
    (lambda state, row: True, changes_the_state, TypeError, "can't compile the score"),
    (lambda state, row: np.random.rand() < 0.5, None, TypeError, "np.random, a random generator"),
    (lambda state, row: random.random() < 0.5, None, TypeError, "a random generator"),
    (lambda state, row: OFTEN["a"], None, TypeError, "reads OFTEN, a dict"),
    (functools.partial(max, 1), None, TypeError, "def or lambda"),
])
def test_mistakes_are_named(monkeypatch, step, score, error, words):
    with pytest.raises(error, match=words):
        one_step(monkeypatch, step, score=score)


def test_the_fingerprint_follows_all_that_is_computed_and_nothing_else():
    source = """
import types
from math import sin as wave
import numpy as np
LIMIT, TABLE, UNUSED = 3, np.zeros(2000), 0
module = types.ModuleType("module")
module.rate = 0.25
def helper(x, shift=4):
    return wave(x) + shift + TABLE[1000] + module.rate
def make(bias):
    def step(state, row):
        return helper(x=state[0]) + bias < LIMIT + 0.5
    return step
process = make(0.125), [7]
"""

    def name_of(text):
        exec(text, scope := {})
        return frozen(*scope["process"]).recorded_name()

    changes = [("", ""), ("= 3", "= 2"), ("0.5", "0.6"), ("0.25", "0.3"), ("0.125", "0.1"), ("=4", "=5"),
               (" < ", " > "), ("sin as", "cos as"), ("[7]", "[8]"), ("[7]", "[7, 0]"),
               ("def make", "TABLE[1000] = 1\ndef make"), ("(x=", "(shift=")]
    assert len({name_of(source.replace(*change)) for change in changes}) == len(changes)
    assert name_of(source) == name_of("# a comment\n" + source.replace("), 0\n", "), 1\n"))
