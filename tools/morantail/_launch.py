"""Starts the ranks on this machine, passes on what they print, and stops them at Ctrl-C."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

BAD_INPUT, NOT_CONVERGED = 2, 4
PAUSE = 0.05  # seconds between looks at the log

#: As tools/lib/one-machine.env, which says why.
ONE_MACHINE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "OMPI_MCA_smsc": "^cma",
}
#: These would make the ranks join the job that Python runs in, or spread them over its nodes.
OF_ANOTHER_JOB = ("OMPI_COMM_WORLD_", "OMPI_MCA_orte_", "OMPI_MCA_ess", "OMPI_MCA_pmix", "PMIX_",
                  "PMI_", "MV2_COMM_", "PALS_", "ALPS_", "SLURM_", "PBS_", "LSB_", "PE_HOSTFILE")

#: Its input ends when Python dies, as when a notebook's kernel is restarted. The run then saves and ends too.
GUARD = """read -r _
tries=0
while [ $((tries += 1)) -le 60 ] && kill -USR1 "$1"; do sleep 1; done
[ $tries -le 60 ] || kill "$1"
rm -rf "$2"
"""


class Ending(NamedTuple):
    status: int
    interrupted: bool


def launcher(program: Path, ranks: int) -> list[str]:
    """One rank needs none."""
    if ranks == 1:
        return []
    named = os.environ.get("MORANTAIL_MPIEXEC")
    for candidate in [named] if named else [str(program.resolve().with_name("mpiexec")), "mpiexec", "mpirun"]:
        if found := shutil.which(candidate):
            return [found, "-n", str(ranks)]
    raise FileNotFoundError(f"ranks={ranks} needs MPI's launcher, and there is no {named or 'mpiexec'}. "
                            "Put it on PATH, or set $MORANTAIL_MPIEXEC to its path")


def execute(command: Sequence[str], folder: Path, hear: Callable[[str], None], quiet: bool) -> Ending:
    """Gives `hear` each line of standard error. One Ctrl-C asks for a clean stop, and a second kills."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(OF_ANOTHER_JOB)}
    environment = {**ONE_MACHINE, "OMPI_MCA_odls_base_sigkill_timeout": "0", **inherited,
                   "MORANTAIL_PYTHON_BAR": "1", "TMPDIR": str(folder)}
    # A file, unlike a pipe, never blocks the ranks. In a session of their own they miss the terminal's
    # Ctrl-C, which would make a launcher kill them before they have saved.
    with open(folder / "log", "wb") as sink, open(folder / "log", "rb") as log:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=sink, env=environment,
                                 stdout=subprocess.DEVNULL if quiet else None, start_new_session=True)
        pending = b""

        def wait(seconds: float) -> bool:
            nonlocal pending
            with suppress(subprocess.TimeoutExpired):
                child.wait(seconds)
            *lines, pending = (pending + log.read()).split(b"\n")
            for line in lines:
                hear(line.decode(errors="replace"))
            return child.returncode is not None

        with _guarded(child, folder):
            try:
                while not wait(PAUSE):
                    pass
            except KeyboardInterrupt:
                # Launchers pass USR1 on. It is repeated, as ranks that are still starting may miss it.
                child.send_signal(signal.SIGUSR1)
                while not wait(1):
                    child.send_signal(signal.SIGUSR1)
                return Ending(child.returncode, interrupted=True)
    return Ending(child.returncode, interrupted=False)


@contextmanager
def _guarded(child: subprocess.Popen[bytes], folder: Path) -> Iterator[None]:
    """The child outlives neither this block nor Python."""
    try:
        with subprocess.Popen(["/bin/sh", "-c", GUARD, "guard", str(child.pid), str(folder)],
                              stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                              start_new_session=True) as guard:
            try:
                yield
            finally:
                guard.kill()
    finally:
        child.terminate()  # a launcher then kills its ranks
        with suppress(subprocess.TimeoutExpired):
            child.wait(3)
        child.kill()
        child.wait()
