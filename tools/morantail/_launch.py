"""Starts the ranks on this machine, passes on their events, and stops them at Ctrl-C."""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ._events import VARIABLE, Event

PAUSE = 0.05  # seconds between looks at the events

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
#: These would make the ranks join the job that Python runs in, ask for a new one, or spread over its nodes.
#: What configures a site's libraries stays, such as PMIX_MCA_gds and PMIX_PREFIX.
OF_ANOTHER_JOB = re.compile(r"""
    OMPI_COMM_WORLD_ | OMPI_MCA_(orte_|ess|pmix) | (OMPI|PRTE)_MCA_(plm|ras)(_|$)
    | PMIX_(RANK|ID|NAMESPACE|HOSTNAME|VERSION|SERVER_|LAUNCHER_|DSTORE_|SYSTEM_TMPDIR|SECURITY_MODE|BFROP_
            |PTL_MODULE|GDS_MODULE|PARAM_FILE_PASSED)
    | (I_MPI_)?HYDRA_(BOOTSTRAP|LAUNCHER|RMK|HOST_FILE) | I_MPI_PMI | MPIEXEC_HOST
    | PMI_ | MV2_COMM_ | PALS_ | ALPS_ | SLURM_ | PBS_ | LSB_ | PE_HOSTFILE""", re.VERBOSE)

#: Its input ends when Python dies, as when a notebook's kernel is restarted. The run then saves and ends too.
#: If a step never ends it can't: TERM makes a launcher kill its ranks, and KILL ends a rank that has none.
GUARD = """read -r child; read -r _
tries=0
while [ $((tries += 1)) -le "$2" ] && kill -USR1 "$child"; do sleep 1; done
[ $tries -le "$2" ] || { kill "$child"; sleep 2; kill -KILL "-$child"; }
rm -rf "$1"
"""
SECONDS_TO_SAVE = 15
WAITING = ("waiting for the run to end its current step and save; "
           "a second Ctrl-C kills it, and loses what it has done since it last saved")


class Ending(NamedTuple):
    status: int
    interrupted: bool
    log: str  #: the end of standard error, where a launcher or a crash leaves its reasons


def require_room(folder: Path, ranks: int) -> None:
    """Open MPI keeps some megabytes in TMPDIR, and hangs without them. A quota shows only in writing."""
    megabytes = 1 if ranks == 1 else 16
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(megabytes << 20))
    except OSError as error:
        raise RuntimeError(f"a run needs {megabytes} MB in the temporary folder {folder.parent} "
                           f"({error.strerror}); set TMPDIR to one with more room") from None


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


def execute(command: Sequence[str], folder: Path, hear: Callable[[Event], None], quiet: bool) -> Ending:
    """Gives `hear` each event in the folder's file. One Ctrl-C asks for a clean stop, and a second kills."""
    inherited = {name: value for name, value in os.environ.items() if not OF_ANOTHER_JOB.match(name)}
    environment = {**ONE_MACHINE, "OMPI_MCA_odls_base_sigkill_timeout": "0", **inherited,
                   VARIABLE: str(folder / "events"), "TMPDIR": str(folder)}
    stdout = subprocess.DEVNULL if quiet else None
    # A file, unlike a pipe, never blocks the ranks. In a session of their own they miss the terminal's
    # Ctrl-C, which would make a launcher kill them before they have saved.
    with open(folder / "log", "a+b") as log, open(folder / "events", "w+b") as events, \
            _guarded(command, folder, stderr=log, stdout=stdout, env=environment) as child:
        pending, interrupted = b"", False

        def wait(seconds: float) -> bool:
            nonlocal pending
            with suppress(subprocess.TimeoutExpired):
                child.wait(seconds)
            *lines, pending = (pending + events.read()).split(b"\n")
            for line in lines:
                hear(Event.parse(line))
            return child.returncode is not None

        try:
            while not wait(PAUSE):
                pass
        except KeyboardInterrupt:
            interrupted = True
            hear(Event("note", WAITING))
            # Launchers pass USR1 on. It is repeated, as ranks that are still starting may miss it.
            child.send_signal(signal.SIGUSR1)
            while not wait(1):
                child.send_signal(signal.SIGUSR1)
        log.seek(max(0, os.fstat(log.fileno()).st_size - 3000))
        return Ending(child.returncode, interrupted, log.read().decode(errors="replace"))


@contextmanager
def _guarded(command: Sequence[str], folder: Path, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """The child outlives neither this block nor Python."""
    with subprocess.Popen(["/bin/sh", "-c", GUARD, "guard", folder, str(SECONDS_TO_SAVE)], bufsize=0,
                          stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                          start_new_session=True) as guard:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **options)
        try:
            assert guard.stdin is not None
            guard.stdin.write(b"%d\n" % child.pid)
            yield child
        finally:
            child.terminate()  # a launcher then kills its ranks
            with suppress(subprocess.TimeoutExpired):
                child.wait(3)
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)  # with the programs that a step has started
            child.wait()
            guard.kill()
