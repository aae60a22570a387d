"""Starts the program as a user does, and reads its files with nothing but h5py."""

import json
import os
import signal
import subprocess
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import yaml

PROGRAM = os.environ["MORANTAIL"]
PROGRAMS = Path(os.environ["MORANTAIL_BUILD"]) / "tests/run"
SOURCE = Path(__file__).resolve().parents[2]
PATIENCE = 120  # seconds; only a hang takes so long

BAD_INPUT, UNFINISHED, NOT_CONVERGED = 2, 3, 4

# Goals that no run reaches, so that a test can catch it in mid-flight however fast it is.
ENDLESS = {"tempering": {"sweeps": 10**12}, "direct": {"samples": 10**15}}
OFTEN = {"checkpoint_every": "1ms"}


def beta(population, alpha=1, **more):
    return {"population": population, "offspring": {"law": "beta", "alpha": alpha}, **more}


def fixed(population, count, **more):
    return {"population": population, "offspring": {"law": "fixed", "count": count}, **more}


SMALL = {"model": beta(20), "range": {"depth": 10}, "tempering": {"ladders": 1}, "seed": 1}
DIRECT = {"model": beta(20), "method": "direct", "stop": {"samples": 100_000}, "seed": 1}


def endless(config):
    return {**config, "stop": ENDLESS[config.get("method", "tempering")]}


class Result:
    """A whole file as it was at one moment. Indexing gives a dataset; attributes of /summary are members."""

    def __init__(self, path):
        self.data = {}
        with h5py.File(path) as file:
            self.attrs = dict(file.attrs)
            self.__dict__.update(file["summary"].attrs)
            self.sweeps = int(file["diagnostics"].attrs["sweeps"]) if "diagnostics" in file else 0
            self.bin = file["distribution"].attrs.get("bin", 1)
            file.visititems(self._keep)
        self.status = self.attrs["status"]
        self.config = self.attrs["config"]
        self.t_max = len(self["distribution/t"])

    def _keep(self, name, item):
        if isinstance(item, h5py.Dataset):
            self.data[name] = item[()]

    def __getitem__(self, name):
        return self.data[name]

    @property
    def model(self):
        return yaml.safe_load(self.config).get("model")

    @property
    def measurements(self):
        return int(self.data.get("histograms/counts", np.array(0)).sum())


def differences(first, second):
    """The names of the results that are not the same bit for bit."""
    names = [name for name in {**first.data, **second.data}
             if name.startswith(("distribution/", "histograms/", "offspring/"))]
    assert first.measurements > 0
    return [name for name in names
            if first[name].shape != second[name].shape or first[name].tobytes() != second[name].tobytes()]


class Process:
    """A command in the background, under the launcher if `ranks` is given. It does not outlive its `with`."""

    def __init__(self, *command, ranks=None, env=None, **options):
        self.ranks = ranks
        self.pids = Path(os.environ["TMPDIR"]) / "ranks.pid"
        if ranks:
            self.pids.write_text("")
            tell_pid = ["sh", "-c", 'echo $$ >> "$0" && exec "$@"', self.pids]
            command = [os.environ["MORANTAIL_MPIEXEC"], "-n", ranks, *tell_pid, *command]
        # By default Open MPI idles for two seconds after a rank has failed.
        env = {**os.environ, "OMPI_MCA_odls_base_sigkill_timeout": "0", **(env or {})}
        self.child = subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL, env=env,
                                      stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8",
                                      **options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.child.poll() is None:
            self.kill()

    def rank_pids(self):
        return [int(pid) for pid in self.pids.read_text().split()] if self.ranks else [self.child.pid]

    def kill(self):
        """Sends KILL to every rank. The launcher is left to clear its shared memory away."""
        for pid in self.rank_pids():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return self.finish(exit=None)

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.child.poll() is None, self.child.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.003)

    def wait_for_sampling(self, path="run.h5"):
        self.wait_until(lambda: Path(path).exists() and status_of(path) == "sampling")

    def finish(self, exit=0):
        """Waits for the end and checks the exit status, unless that is None."""
        out, err = self.child.communicate(timeout=PATIENCE)
        assert exit in (None, self.child.returncode), f"exit status {self.child.returncode}\n{out}{err}"
        return subprocess.CompletedProcess(self.child.args, self.child.returncode, out, err)


def status_of(path):
    """A file that is being sampled into counts as such once it holds a measurement."""
    with h5py.File(path) as file:
        return file.attrs["status"] if len(file["distribution/t"]) else "tuning"


def morantail(*words, exit=0, **options):
    with Process(PROGRAM, *words, **options) as process:
        return process.finish(exit)


def start(config, *flags, output="run.h5", **options):
    """Starts `morantail run` on a configuration, given as a dictionary or as text."""
    Path("config.yaml").write_text(config if isinstance(config, str) else json.dumps(config, indent=1))
    return Process(PROGRAM, "run", "config.yaml", "-o", output, *flags, **options)


def attempt(config, *flags, exit=0, **options):
    """Runs to the end, and returns what was printed."""
    with start(config, *flags, **options) as process:
        return process.finish(exit)


def run(config, *flags, output="run.h5", **options):
    """Runs to the end, and returns the file."""
    attempt(config, *flags, output=output, **options)
    return Result(output)


def start_driver(process, settings, *flags, output="run.h5", **options):
    return Process(PROGRAMS / "library_driver", process, output, json.dumps(settings), *flags, **options)


def interrupt(config, *flags, **options):
    """Starts a model or a process on a goal that it can't reach, and stops it once it has saved twice."""
    def version():
        return Path("run.h5").exists() and Path("run.h5").stat().st_mtime_ns

    config, versions = {**endless(config), "output": OFTEN}, {version()}
    process = config.pop("process", None)
    with start_driver(process, config, **options) if process else start(config, *flags, **options) as job:
        job.wait_until(lambda: versions.add(version()) or len(versions) > 2)
        os.kill(job.rank_pids()[0], signal.SIGUSR1)
        return job.finish()


def answer(ranks=None):
    """What the call gave, which must be the same on every rank: a list of lines for each key."""
    texts = {Path(f"rank_{rank}.txt").read_text() for rank in range(ranks or 1)}
    assert len(texts) == 1
    values = defaultdict(list)
    for line in texts.pop().splitlines():
        key, value = line.split(" ", 1)
        values[key].append(value)
    return values


def call(process, settings, *flags, ranks=None, **options):
    with start_driver(process, settings, *flags, ranks=ranks, **options) as driver:
        driver.finish()
    return answer(ranks)


def run_process(name, settings, output="run.h5"):
    """Runs a process of ../run/library_driver.cpp through the library, and returns what was printed."""
    with start_driver(name, settings, output=output) as process:
        printed = process.finish()
    assert Path("rank_0.txt").read_text().startswith("finished"), Path("rank_0.txt").read_text()
    return printed


def messages(printed):
    """The program's own lines on standard error, without progress and the launcher's comments."""
    return [line for line in printed.stderr.splitlines() if line.startswith("morantail: ")]


def only_message(printed):
    assert len(messages(printed)) == 1, printed.stderr
    return messages(printed)[0]
