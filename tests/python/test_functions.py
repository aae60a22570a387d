"""A user's functions: frozen, fingerprinted, compiled, and compared with plain Python. No rank is started."""

import collections
import functools
import linecache
import math
import pickle
import random
import runpy
import subprocess
import sys
import types
from pathlib import Path

import numba
import numpy as np
import pytest

import morantail
from morantail import _compare
from morantail._compile import compile_roles
from morantail._events import pickler
from morantail._fingerprint import name_in_release_1_1, names_of
from morantail._freeze import Freezer

FIXTURES = Path(__file__).parents[1] / "fixtures/2f0afe5"
N, TABLE = 10, {"a": 1}


def compiled(start=(0,), **roles):
    """As a rank has them."""
    frozen = pickle.loads(pickler().dumps(Freezer("p", np.array(start, float), roles).frozen))
    ours, python = compile_roles(frozen)
    _compare.compare(frozen, ours, python)
    return ours


def measured(measure, *xi):
    return compiled(xi, measure=measure)["measure"](np.array(xi))


def test_helpers_and_parameters_as_users_write_them():
    options = types.SimpleNamespace(rate=0.5, inner=types.SimpleNamespace(table=np.arange(3.0)))
    pair, sizes = collections.namedtuple("Pair", "a b")(1, 2.5), [10, 20]
    whole = numba.njit("int64(float64)")(lambda x: x / 2)

    def factorial(n):
        return 1 if n < 2 else n * factorial(n - 1)

    def cost(x, rate=2.0, *, shift=30.0):
        return rate * x + shift

    def measure(xi, shift=7):
        first = options.rate + options.inner.table[2] + pair.b + sizes[int(2 * xi[0])] + shift
        return first + 100 * (whole(5.0) + factorial(4)) + 10000 * cost(xi[0], 4.0)

    assert measured(measure, 0.5) == 32 + 100 * 26 + 10000 * 32


def test_lists_of_mixed_numbers_are_indexed_and_iterated_and_still_count():
    p, rows, long, parameters = [0.5, 1], [[1, 0.25], [2]], list(range(2000)), [3, 0.5]

    def measure(xi):
        k, total = int(2 * xi[0]), 0.0
        for value in p:
            total += value
        return p[k] + rows[k][0] + long[k] + total + xi[parameters[0]]

    assert measured(measure, 0.75, 0, 0, 0.125) == 1 + 2 + 1 + 1.5 + 0.125


def test_helpers_of_numbas_other_decorators():
    @numba.vectorize
    def double(x):
        return 2 * x

    @numba.vectorize(["float64(float64)"])
    def halve(x):
        return x / 2

    def clipped(x):
        raise NotImplementedError

    @numba.extending.overload(clipped)
    def for_numba(x):
        if isinstance(x, numba.types.Float):
            return lambda x: min(x, N / 100)

    @numba.experimental.jitclass([("sum", numba.float64)])
    class Total:
        def __init__(self):
            self.sum = 0.0

        def add(self, x):
            self.sum += x

        @property
        def tenfold(self):
            return N * self.sum

    def measure(xi):
        total = Total()
        total.add(np.sum(double(xi)) + halve(xi[0]) + clipped(xi[0]))
        return total.tenfold

    assert measured(measure, 0.5, 0.25) == pytest.approx(10 * (1.5 + 0.25 + 0.1))


def doubles(state, row):
    state[0] += 1
    state[1] = 2**int(state[0])
    return row.uniform() < 0.5


def keeps_bits(state, row):
    state[0] = row.bits() // 2048
    return True


@pytest.mark.parametrize("roles, values", [
    ({"step": lambda state, row: row.uniform() < 0.1 + N**-1}, "gives False .* in Python True"),
    ({"step": lambda state, row: row.uniform() < N**-9}, "gives False .* in Python True"),
    ({"step": lambda state, row: row.chance(N**-30)}, r"with \[0.0\], but in Python .* with \[1e-30\]"),
    ({"step": lambda state, row: row.choice([1, N**-9]) > 0}, r"in Python .* with \[1.0, 1e-09\]"),
    ({"step": doubles}, r"\[63.0, -9.22\d+e\+18\], but in Python .* \[63.0, 9.22\d+e\+18\]"),
    ({"step": keeps_bits}, r"state \[-\d.*, but in Python .* state \[\d"),
    ({"step": lambda state, row: True, "score": lambda state: N**-2}, "score .* 0.0, but in Python 0.01"),
    ({"measure": lambda xi: 2**int(70 * xi[0]**50)}, r"but in Python \d.\d+e\+[12]\d"),
    ({"measure": lambda xi: math.sqrt(xi[0] - 0.5) > 0}, "gives 0.0, but in Python raises ValueError"),
])
def test_what_means_something_else_when_compiled_is_refused_with_both_values(roles, values):
    with pytest.raises(TypeError, match=values):
        compiled((0, 0), **roles)


def chaotic(xi):
    x = np.sum(xi) / xi.size
    for _ in range(200):
        x = 4 * x * (1 - x)
    return x


@numba.njit
def mixed(row):
    return (row.bits() * np.uint64(0x9E3779B97F4A7C15)) // 2048


def waits(state, row):
    while row.uniform() > 0.1:
        state[0] += 1 / (1 + math.exp(100 * row.normal()))
    state[1], state[2] = mixed(row), row.bits() % np.uint64(6) + (row.bits() & 1)
    return row.below(3) + row.poisson(2) + row.choice(np.arange(6)[::2]) < 3 and row.chance(0.9)


@pytest.mark.parametrize("roles", [
    {"measure": chaotic},
    {"measure": lambda xi: np.sum(xi - np.mean(xi))},
    {"measure": lambda xi: np.argsort(xi)[0] + np.sum(np.exp(-np.log(xi) / 3))},
    {"step": waits},
])
def test_rounding_and_what_is_meant_for_numba_are_no_difference(roles):
    assert set(compiled(np.zeros(50), **roles)) == set(roles)


def test_a_deep_input_that_never_ends_is_given_up(monkeypatch):
    def measure(xi):
        x = xi[0]
        while 1 + x == 1:
            x /= 2
        return x

    monkeypatch.setattr(_compare, "PATIENCE", 0.01)
    assert measured(measure, 0.5) == 0.5


def changes_the_state(state):
    state[0] = 1
    return 0


@pytest.mark.parametrize("roles, words", [
    ({"step": lambda state, row: row.gauss() > 0}, "can't compile the step(.|\n)*gauss"),
    ({"step": lambda state, row: (state, True)}, "must return True if"),
    ({"measure": lambda xi: (xi[0], 1)}, "must return one real number, not Tuple"),
    ({"score": changes_the_state}, "can't compile the score"),
    ({"step": lambda state, row: np.random.rand() < 0.5}, "np.random, a random generator"),
    ({"step": lambda state, row: random.random() < 0.5}, "a random generator"),
    ({"step": lambda state, row: TABLE["a"]}, "reads TABLE, a dict"),
    ({"step": functools.partial(max, 1)}, "def or lambda"),
])
def test_mistakes_are_named(roles, words):
    with pytest.raises(TypeError, match=words):
        compiled(**roles)


@pytest.mark.parametrize("step, error, words", [
    (lambda state, row: state[1] > 0, IndexError, "out of bounds"),
    (lambda state, row: 1 / state[0] > 0, ZeroDivisionError, "division"),
    (lambda state, row: None, TypeError, "must return True if"),
    (lambda state, row: row.below(2.5) > 0, ValueError, "whole number n"),
    (lambda state, row: row.chance(math.nan), ValueError, "probability p from 0 to 1"),
    (lambda state, row: row.poisson(-1) > 0, ValueError, "mean from 0"),
    (lambda state, row: row.choice(state) > 0, ValueError, "not all are 0"),
    (lambda state, row: row.choice((2, -1.5)) > 0, ValueError, "none is negative"),
    (lambda state, row: row.choice(5) > 0, ValueError, "needs a list"),
])
def test_mistakes_in_a_step_raise(step, error, words):
    script = _compare._Script()
    with pytest.raises(error, match=words):
        compiled(step=step)["step"](np.zeros(1), script.row)


CELLS = ["""import types
from math import sin as wave
import numpy as np
LIMIT, TABLE, UNUSED = 3, np.zeros(2000), 0
module = types.ModuleType("module")
module.rate = 0.25
""", """
def helper(x, shift=4, *, tilt=9):
    "Says nothing."
    while x > 11 and x < 12 or x > 13:
        x -= np.sum(np.array([wave(y) for y in TABLE[1:3]]))
    return wave(x) + shift + TABLE[1000] + module.rate
def make(bias):
    def step(state, row):
        return helper(x=state[0]) + bias < LIMIT + 0.5
    return step, lambda state: np.max(state), lambda state: 17
roles, start = dict(zip(["step", "score", "guide"], make(0.125))), [7]
"""]
NAME = """
from morantail._fingerprint import names_of
from morantail._freeze import Freezer
print(names_of(Freezer("p", np.array(start, float), roles).frozen)[0])
"""


def name_of(cells, with_text=True):
    """Runs the cells as IPython does."""
    scope = {}
    for cell in cells:
        file = f"<cell-{hash(cell)}-{with_text}>"
        if with_text:
            linecache.cache[file] = len(cell), None, cell.splitlines(True), file
        exec(compile(cell, file, "exec"), scope)
    return names_of(Freezer("p", np.array(scope["start"], float), scope["roles"]).frozen)[0]


@pytest.mark.parametrize("with_text", [True, False])
def test_the_fingerprint_follows_all_that_is_computed_and_nothing_else(with_text):
    source = "".join(CELLS)
    changes = [("", ""), ("= 3", "= 2"), ("0.5", "0.6"), ("0.25", "0.3"), ("0.125", "0.1"), ("=4", "=5"),
               ("bias <", "bias >"), ("sin as", "cos as"), ("[7]", "[8]"), ("[7]", "[7, 0]"), ("=9", "=8"),
               ("def make", "TABLE[1000] = 1\ndef make"), ("(x=", "(shift="), ("17", "18"), (".max", ".min")]
    assert len({name_of([source.replace(*change)], with_text) for change in changes}) == len(changes)
    same = ["# a comment\n" + source, source.replace("), 0\n", "), 1\n"), source.replace("(x=", "(\nx="),
            source.replace("Says nothing", "Says more")]
    assert {name_of([text], with_text) for text in same} == {name_of(CELLS, with_text)}


def test_the_fingerprint_is_the_same_in_every_python_script_and_notebook(tmp_path):
    """Files record it, so it must never change."""
    (tmp_path / "script.py").write_text(text := "".join(CELLS) + NAME)
    environment = {"PYTHONPATH": str(Path(morantail.__file__).parents[1])}
    ways = [[tmp_path / "script.py"], *[["-c", text, "argument"]] * (sys.version_info >= (3, 10))]
    printed = {subprocess.check_output([sys.executable, "-B", *words], env=environment, text=True).strip()
               for words in ways}
    assert printed == {name_of(CELLS)} == {"p (code e80365c395c0)"}


def test_a_file_that_was_edited_since_it_ran_does_not_speak_for_the_code(tmp_path):
    def name(text_then, text_now):
        file = tmp_path / f"{len(list(tmp_path.iterdir()))}.py"
        file.write_text(text_then)
        roles = {"measure": runpy.run_path(str(file))["f"]}
        file.write_text(text_now)
        return names_of(Freezer("p", np.zeros(1), roles).frozen)[0]

    old, new = "f = lambda xi: 1", "f = lambda xi: 2"
    assert name(old, new) != name(new, new)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="release 1.1 knew code by its bytecode")
@pytest.mark.parametrize("file, name", [("process", "walk"), ("normal", "chi_square"), ("function", "heads")])
def test_the_fingerprints_of_release_1_1_are_still_known(file, name):
    process = runpy.run_path(str(FIXTURES / "processes.py"))["PROCESSES"][name]
    roles = {role: given for role in ("step", "score", "measure") if (given := getattr(process, role, None))}
    start = np.zeros(process.size) if "measure" in roles else process.start
    recorded = morantail.load(FIXTURES / f"python_{file}_finished.h5").settings["process"]
    assert name_in_release_1_1(name, start, roles) == recorded
