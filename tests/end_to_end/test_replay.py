"""Stored histories: there is one for every bin, it has its value, and other programs can read it."""

import os
import re
import signal
from collections import Counter
from pathlib import Path

import dendropy
import h5py
import numpy as np
import pytest
from scipy.stats import kstest

import morantail as package
from harness import (BAD_INPUT, DIRECT, OFTEN, SMALL, SOURCE, Process, Result, attempt, beta, endless, fixed,
                     morantail, only_message, run, run_process, start)
from morantail import plot

DRIVER = Path(os.environ["MORANTAIL_BUILD"]) / "tests/run/library_driver"
BACKWARD = beta(20, direction="backward", sample=6)
KINGMAN = {"coalescent": "kingman", "population": 100, "sample": 5}
DEMES = {"time_units": "generations", "defaults": {"epoch": {"start_size": 50}},
         "demes": [{"name": "north_east"}, {"name": "Süd"}],
         "migrations": [{"demes": ["north_east", "Süd"], "rate": 0.02}]}
ISLANDS = {"coalescent": {"law": "beta", "alpha": 1.2}, "demography": DEMES,
           "sample": {"north_east": 3, "Süd": 2}}
VARIANTS = beta(12, selection={"carriers": 5, "advantage": 1}, demes={"count": 2, "migration": 0.8})
SIZES = beta(8, 0.5, sizes=[{"from": 2, "population": 20}, {"from": 4, "population": 6}],
             selection={"carriers": 3, "advantage": 1})


def direct(model, samples=2000, **more):
    return {"model": model, "method": "direct", "stop": {"samples": samples}, "seed": 1, **more}


def tempered(model, **more):
    return {**SMALL, "model": model, "range": {"depth": 5}, "stop": {"precision": 0.3}, **more}


def replay(value, *flags, file="run.h5", **options):
    return morantail("replay", file, "--at", value, *flags, **options)


def stored(path="run.h5"):
    """The datasets of a file's checkpoint that hold its histories."""
    with h5py.File(path) as file:
        names = []
        file.visititems(lambda name, item: names.append(name) if isinstance(item, h5py.Dataset) else None)
        return {name.partition("specimens/")[2]: file[name][()] for name in names if "specimens/" in name}


def some_values():
    return np.sort(stored()["score"])[np.linspace(0, len(stored()["score"]) - 1, 3, dtype=int)]


def read_tree(newick):
    return dendropy.Tree.get(data=newick, schema="newick", rooting="force-rooted")


def read_evolution(text):
    header, *lines = text.splitlines()
    assert header == "t,labels,super_parent,offspring"
    return [[np.array(field.split(), dtype=int) for field in line.split(",")[1:]] for line in lines]


@pytest.mark.parametrize("config", [
    tempered(BACKWARD), direct(BACKWARD), tempered({**BACKWARD, "observable": "branch_length"}),
    direct(fixed(10**6, 2, direction="backward", sample=4)), tempered(KINGMAN), direct(ISLANDS),
], ids=["lineages", "direct", "branch_length", "skipping", "coalescent", "demes"])
def test_a_tree_has_the_recorded_value(config):
    run(config)
    for value in some_values():
        printed = replay(value, "--newick")
        assert printed.stderr == ""
        tree = read_tree(printed.stdout)
        if "observable" in config["model"]:
            assert tree.length() == value
        else:
            assert tree.calc_node_root_distances() == pytest.approx([value] * len(tree), rel=1e-12)
    mergers = [line.split(",") for line in replay(value, "--csv").stdout.splitlines()[1:]]
    assert sorted(int(row[1]) for row in mergers) == sorted(node.num_child_nodes()
                                                            for node in tree.internal_nodes())
    assert mergers[-1][2] == "1"
    if config["model"] is ISLANDS:
        assert set(tree.taxon_namespace.labels()) == {"north_east.1", "north_east.2", "north_east.3", "Süd.1",
                                                      "Süd.2"}


@pytest.mark.parametrize("config", [
    tempered(beta(12)), direct(beta(12)), tempered(VARIANTS), direct(SIZES),
    tempered(beta(6), tempering={"moves": "redraw", "ladders": 1}, range={"t_max": 15}),
], ids=["families", "direct", "demes", "sizes", "redraw"])
def test_an_evolution_follows_the_rules_and_fixes_at_the_recorded_time(config):
    run(config)
    for value in some_values():
        rows = read_evolution(replay(value, "--csv").stdout)
        assert list(rows[0][0]) == list(range(1, config["model"]["population"] + 1))
        assert [len(set(labels)) == 1 for labels, _, _ in rows] == [False] * int(value) + [True]
        table = replay(value).stdout.splitlines()[4:]
        for (before, _, _), (after, parents, offspring), line in zip(rows[:-1], rows[1:], table, strict=True):
            families = Counter(after)
            assert list(map(int, line.split()[1:])) == [sum(offspring), len(families), max(families.values())]
            assert set(after) <= set(before)
            if len(parents) == 1 and len(before) == len(after):
                heir, changed = before[parents[0] - 1], before != after
                assert all(after[changed] == heir) and sum(changed) < max(offspring[0], 1)
                assert families[heir] >= offspring[0]


@pytest.mark.slow
def test_no_place_is_favoured_for_a_parent_or_a_victim():
    run(direct(fixed(30, 2), samples=64))
    rows = read_evolution(replay(10**6, "--csv").stdout)
    ranks = {"parent": [], "victim": []}
    for (before, _, _), (after, parents, _) in zip(rows, rows[1:]):
        for role, places in (("parent", parents - 1), ("victim", np.flatnonzero(before != after))):
            for place in places:
                kin = before == before[place]
                ranks[role].append((sum(kin[:place]), sum(kin)))
    for pairs in map(np.array, ranks.values()):
        assert len(pairs) > 300
        jitter = np.random.default_rng(1).random(len(pairs))
        assert kstest((pairs[:, 0] + jitter) / pairs[:, 1], "uniform").pvalue > 1e-4


def test_the_library_replays_a_process_and_a_function():
    def replayed(name, *values, exit=0):
        with Process(DRIVER, name, "run.h5", "replay", *values) as process:
            return process.finish(exit)

    run_process("heads", {"range": {"t_max": 30}, "stop": {"precision": 0.3}, "seed": 1})
    tosses = np.loadtxt(replayed("heads", 15, 29).stdout.splitlines())
    assert tosses.shape == (2, 30) and list((tosses >= 0.5).sum(axis=1)) == [15, 29]
    assert "another observable" in replayed("climb", 15, exit=BAD_INPUT).stderr
    assert "morantail::replay" in only_message(replay(15, exit=BAD_INPUT))

    os.remove("run.h5")
    run_process("climb", {"range": {"t_max": 15}, "stop": {"precision": 0.3}, "seed": 1})
    for highest, line in enumerate(replayed("climb", *range(1, 16)).stdout.splitlines(), start=1):
        places = np.array(line.split()[::2], dtype=int)
        assert (places[0], max(places), places[-1]) == (1, highest, 0) and set(abs(np.diff(places))) == {1}


@pytest.mark.slow
@pytest.mark.parametrize("config", [
    tempered(BACKWARD, range={"t_max": 200}), direct(KINGMAN, 20_000, range={"t_max": 2000, "bin": 10}),
], ids=["tempering", "direct"])
def test_each_of_200_bins_has_a_history(config):
    result = run(config)
    edges, sampled = result["distribution/t"], np.isfinite(result["distribution/log10_p"])
    assert len(edges) == 200 and sum(sampled) > 150
    assert sorted(np.searchsorted(edges, stored()["score"])) == list(np.flatnonzero(sampled))


@pytest.mark.slow
def test_large_histories_are_fewer_and_spread_evenly():
    result = run(tempered(fixed(40, 2, direction="backward", sample=2), range={"t_max": 8000}))
    scores = np.sort(stored()["score"])
    assert 50 < len(scores) < 200 and np.diff([0, *scores, 8000]).max() < 3 * 8000 / len(scores)
    assert sum(values.nbytes for values in stored().values()) < 2.6e6
    assert "kept for replay" in "".join(result.notes)


def test_direct_sampling_and_merges_bound_the_bytes_too():
    for seed in (1, 2, 3):
        result = run(direct(fixed(100, 2, direction="backward", sample=2), 200, seed=seed),
                     output=f"{seed}.h5")
        assert "kept for replay" in "".join(result.notes)
    morantail("merge", "1.h5", "2.h5", "3.h5", "-o", "run.h5", exit=None)
    for path in ("1.h5", "run.h5"):
        assert 0.5e6 < sum(values.nbytes for values in stored(path).values()) < 2.6e6


def test_a_merge_has_the_histories_of_its_runs():
    run(tempered(BACKWARD, range={"t_max": 40}), output="long.h5")
    run(direct(BACKWARD, seed=2), output="short.h5")
    morantail("merge", "short.h5", "long.h5", "-o", "run.h5")
    assert replay(40, "--newick").stdout == replay(40, "--newick", file="long.h5").stdout
    assert sorted(stored()["score"]) == list(range(1, 41))


@pytest.mark.parametrize("config, unit", [
    (SMALL, "sweeps"), (DIRECT, "samples"), (tempered(KINGMAN), "sweeps"),
], ids=["tempering", "direct", "score"])
def test_histories_depend_on_neither_ranks_nor_interruptions(config, unit):
    with start({**endless(config), "output": OFTEN}) as process:
        process.wait_for_sampling()
        process.child.send_signal(signal.SIGTERM)
        process.finish()
    result = Result("run.h5")
    done, enough = (result.sweeps, 20) if unit == "sweeps" else (result.measurements, 2000)
    config = {**config, "stop": {unit: 2 * done + enough}}
    attempt(config, ranks=3, exit=None)
    attempt(config, output="whole.h5", exit=None)
    assert Result("run.h5").status == "finished" and len(stored()["score"]) > 10
    for name in ("score", *(name for name in stored() if name.startswith("keys"))):
        assert np.array_equal(stored()[name], stored("whole.h5")[name])


@pytest.mark.slow
def test_ten_thousand_leaves_are_read_and_drawn():
    run(direct({**KINGMAN, "population": 10**6, "sample": 10_000}, samples=64))
    result = package.load_run("run.h5")
    assert len(read_tree(result.replay(4e6, newick=True))) == 10_000
    ax = plot.tree(result, 4e6)
    assert len(ax.collections[0].get_segments()) == 2 * 10_000 - 2 and ax.get_xlabel() == "10,000 leaves"


@pytest.mark.slow
def test_python_and_the_plots_show_what_the_command_prints():
    run(direct(ISLANDS))
    result, value = package.load_run("run.h5"), some_values()[1]
    assert result.replay(value) == replay(value).stdout
    ax = plot.tree(result, value)
    assert sorted(label.get_text() for label in ax.get_xticklabels())[:2] == ["Süd.1", "Süd.2"]
    assert max(line[:, 1].max() for line in ax.collections[0].get_segments()) == pytest.approx(value)
    with Process(SOURCE / "tools/plot", "tree", "run.h5", "--at", 1e9, "-o", "tree.png") as process:
        process.finish()
    assert Path("tree.png").read_bytes().startswith(b"\x89PNG")

    run(direct(beta(8)), output="forward.h5")
    Path("evolution.csv").write_text(replay(9, "--csv", file="forward.h5").stdout)
    assert plot.evolution("evolution.csv").images[0].get_array().shape == (10, 8)
    with pytest.raises(ValueError, match="direction: backward"):
        package.load_run("forward.h5").replay(9, newick=True)


def test_what_cannot_be_replayed_says_why():
    run({"model": BACKWARD, "method": "exact", "range": {"t_max": 10}}, output="exact.h5")
    run(direct(beta(10**6), samples=64))
    run(direct(beta(10**9, direction="backward"), samples=64), output="billion.h5")
    old = SOURCE / "tests/fixtures/format_1/finished/seed_1.h5"
    for file, words, reason in [
        ("exact.h5", [5], "method: tempering"), (old, [5], "release 1.0 kept none"),
        ("run.h5", [100, "--csv"], "limit of 10000000 labels"), ("billion.h5", [20, "--newick"], "leaves"),
        ("run.h5", ["nan"], "takes a number"), ("run.h5", [5, "--csv", "--newick"], "not both"),
    ]:
        printed = replay(*words, file=file, exit=BAD_INPUT)
        assert reason in only_message(printed) and printed.stdout == ""
    assert "--at T is missing" in only_message(morantail("replay", "run.h5", exit=BAD_INPUT))
    for file in ("run.h5", "billion.h5"):
        printed = replay(1000, file=file)
        nearest = re.search(r"nearest to 1000 has the value (\d+)", only_message(printed))[1]
        assert printed.stdout.splitlines()[-1].split()[0] == nearest
