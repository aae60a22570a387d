"""A real one-node SLURM cluster for the session, and a checkout with awkward names for each test."""

import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
SOURCE = HERE.parents[1]
PATIENCE = 180  # seconds; only a failing test waits this long
LIMITS = "MaxArraySize=3\nSchedulerParameters=batch_sched_delay=0,sched_interval=1,max_array_tasks=2"


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.2)


class Site:
    """A copy of jobs/ beside the program, and a user's folder from which everything is called."""

    def __init__(self, root, environment):
        self.source = SOURCE
        self.checkout = root / "the user's checkout"
        self.jobs = self.checkout / "jobs"
        self.program = self.checkout / "build" / "release" / "morantail"
        self.folder = root / 'my "runs" $HOME'
        self.environment = dict(environment)
        shutil.copytree(SOURCE / "jobs", self.jobs)
        self.program.parent.mkdir(parents=True)
        self.program.symlink_to(self.environment.pop("MORANTAIL"))
        self.folder.mkdir()
        self.edit_settings("(mpirun ", '("$MORANTAIL_MPIEXEC" ')

    def edit_settings(self, old, new):
        script = self.jobs / "run.sbatch"
        assert old in script.read_text()
        script.write_text(script.read_text().replace(old, new, 1))

    def use_launcher(self, launcher):
        if launcher == "srun":
            if "Open" not in self.output(self.environment["MORANTAIL_MPIEXEC"], "--version"):
                pytest.skip("srun --mpi=pmix is for Open MPI")
            self.edit_settings("max_requeues=", "launcher=(srun --mpi=pmix)\nmax_requeues=")

    def call(self, *command):
        return subprocess.run(command, cwd=self.folder, env=self.environment, capture_output=True, text=True)

    def output(self, *command):
        result = self.call(*command)
        assert result.returncode == 0, result.stderr
        return result.stdout.strip()

    def submit(self, *arguments, options=("-n", "2")):
        return self.output("sbatch", "--parsable", *options, self.jobs / "run.sbatch", *arguments)

    def field(self, job, name):
        return self.output("squeue", "--noheader", "--states=all", f"--jobs={job}", f"--Format={name}")

    def ending(self, job):
        """The job's last state, its exit status and its number of requeues."""
        return self.field(job, "State"), int(self.field(job, "exit_code")) >> 8, self.requeues(job)

    def requeues(self, job):
        return int(self.field(job, "RestartCnt"))

    def status(self, *files):
        return self.call(self.program, "status", *files).returncode

    def log(self, job):
        file = self.folder / f"slurm-{job}.out"
        return file.read_text() if file.exists() else ""

    def warn_of_time_limit(self, job):
        self.output("scancel", "--batch", "--signal=USR1", job)

    def wait_for_file(self, name):
        wait_until((self.folder / name).exists, f"{name} exists")

    def wait_for_log(self, job, text):
        wait_until(lambda: text in self.log(job), f"the log says {text}")

    def wait_for_requeue(self, job):
        wait_until(lambda: self.requeues(job) > 0, "the job is requeued")

    def wait_for_all_jobs(self):
        wait_until(lambda: not self.output("squeue", "--noheader"), "the queue is empty")


@pytest.fixture(scope="session")
def cluster_environment():
    if os.geteuid() != 0:
        pytest.skip("only root can start the SLURM cluster that these tests need")
    # The cluster lives for as long as the command, which reports its environment and then waits for us.
    command = [HERE / "with-slurm", "sh", "-c", "env -0 && printf '\\0' && exec cat"]
    environment = {**os.environ, "WITH_SLURM_CONF": LIMITS}
    with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as cluster:
        report = b""
        while not report.endswith(b"\0\0"):
            more = cluster.stdout.read1()
            assert more, "the cluster did not start"
            report += more
        yield dict(os.fsdecode(entry).split("=", 1) for entry in report[:-2].split(b"\0"))


@pytest.fixture
def site(tmp_path, cluster_environment):
    site = Site(tmp_path, cluster_environment)
    yield site
    site.call("scancel", "--me")
    site.wait_for_all_jobs()
    for log in sorted(site.folder.rglob("*.out")):
        print(f"--- {log.name}\n{log.read_text()}")
