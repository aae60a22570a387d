"""The scripts in jobs/, with the real program, on a real SLURM."""

import re
import signal

import h5py
import pytest

MODEL = "model: {population: 20, offspring: {law: beta, alpha: 1}}\nseed: 1\n"
SHORT = MODEL + "range: {depth: 8}\n"
ENDLESS = MODEL + "range: {depth: 8}\nstop: {sweeps: 1e9}\noutput: {checkpoint_every: 1s}\n"
CONFIG = "it's a run.yaml"
RESULT = "it's a run.h5"
FINISHED, BAD_INPUT, MORE_TO_DO, NOT_CONVERGED = 0, 2, 3, 4


def configure(site, text):
    (site.folder / CONFIG).write_text(text)


def stored_config(file):
    with h5py.File(file) as result:
        return result.attrs["config"]


def wrap_program(site, preamble):
    """Names in $MORANTAIL a script that runs some shell code before it becomes the program."""
    wrapper = site.folder / "wrapper"
    wrapper.write_text(f'#!/bin/sh\n{preamble}\nexec "$REAL_PROGRAM" "$@"\n')
    wrapper.chmod(0o755)
    site.environment.update(MORANTAIL=str(wrapper), REAL_PROGRAM=str(site.program))


@pytest.mark.parametrize("launcher", ["mpirun", "srun"])
def test_a_plain_job_finishes(site, launcher):
    site.use_launcher(launcher)
    configure(site, SHORT)
    job = site.submit(CONFIG, "-o", 'a "b" $c; *.h5')
    site.wait_for_all_jobs()
    assert site.ending(job) == ("COMPLETED", 0, 0)
    assert site.status('a "b" $c; *.h5') == FINISHED


def test_the_manuals_run_and_scan_finish(site):
    """Its last example, the paper, has a test of its own below."""
    page = (site.source / "docs/cluster.md").read_text(encoding="utf-8").partition("## The paper")[0]
    (site.folder / "alpha.yaml").write_text(re.search(r"^```yaml\n(.*?)^```", page, re.M | re.S)[1])
    (site.folder / "jobs").symlink_to(site.jobs)
    (site.folder / "configs").symlink_to(site.source / "configs")
    site.environment["PATH"] = f"{site.program.parent}:{site.environment['PATH']}"
    for line in "".join(re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)).splitlines():
        site.output("bash", "-c", line)
        site.wait_for_all_jobs()
    assert site.status("deep.h5") == site.status("alpha.yaml", "-o", "alpha") == FINISHED


def test_a_signalled_job_is_requeued_and_finishes_from_its_checkpoint(site):
    configure(site, ENDLESS.replace("seed: 1\n", ""))
    job = site.submit(CONFIG, "--overwrite")
    site.wait_for_log(job, "resuming")  # the file is there earlier, before the run has read its settings
    (seed,) = [line for line in stored_config(site.folder / RESULT).splitlines() if line.startswith("seed:")]
    # A stop that can be reached, for the second attempt.
    configure(site, SHORT.replace("seed: 1\n", ""))
    site.warn_of_time_limit(job)
    site.wait_for_all_jobs()
    assert site.ending(job) == ("COMPLETED", 0, 1)
    assert site.status(RESULT) in (FINISHED, NOT_CONVERGED)  # the seed is not ours to choose here
    assert seed in stored_config(site.folder / RESULT).splitlines(), "--overwrite wiped the checkpoint"


def test_overwrite_survives_a_requeue_before_the_program_has_started(site):
    configure(site, SHORT + "scan: {model.population: [5, 6]}\n")
    site.output(site.program, "run", CONFIG, "-o", "scan")
    site.edit_settings(": # module", '[[ $SLURM_RESTART_COUNT ]] || { touch loading; sleep 60; exit; } #')
    job = site.submit(CONFIG, "-o", "scan", "--overwrite", "--set", "range.depth=6")
    site.wait_for_file("loading")
    site.output("scontrol", "requeue", job)
    site.wait_for_all_jobs()
    assert site.ending(job) == ("COMPLETED", 0, 1)
    assert ["depth: 6" in stored_config(file) for file in site.folder.glob("scan/*.h5")] == [True, True]
    assert not list(site.folder.glob(".*"))


def test_a_preempted_job_is_requeued(site):
    site.use_launcher("srun")  # SLURM signals only the steps, and leaves the script its GraceTime
    configure(site, ENDLESS)
    job = site.submit(CONFIG, options=["-n", "2", "--exclusive", "--signal=B:USR1@1"])
    site.wait_for_file(RESULT)
    site.output("sbatch", "--partition=urgent", "--exclusive", "--wrap=true")
    site.wait_for_requeue(job)
    assert "requeue 1 of" in site.log(job) and site.status(RESULT) == MORE_TO_DO


@pytest.mark.parametrize("launcher, reach", [("mpirun", ["--batch"]), ("mpirun", ["--full"]), ("srun", [])],
                         ids=["script", "script and launcher", "ranks"])
def test_every_signal_saves_and_none_is_a_success(site, launcher, reach):
    site.use_launcher(launcher)
    site.edit_settings("max_requeues=20", "max_requeues=0")
    configure(site, ENDLESS)
    signals = ["USR1", "USR2", "TERM", "INT", "HUP", "XCPU"]
    jobs = {name: site.submit(CONFIG, "-o", name, options=["-n", "1"]) for name in signals}
    for name, job in jobs.items():
        site.wait_for_file(name)
        site.output("scancel", *reach, f"--signal={signal.Signals['SIG' + name].value}", job)
    site.wait_for_all_jobs()
    for name, job in jobs.items():
        assert site.ending(job) == ("FAILED", MORE_TO_DO, 0), name
        assert f"and saved {name}" in site.log(job)


def test_a_cancelled_job_has_time_for_a_long_save(site):
    """Left to itself, mpirun kills its ranks two seconds after a TERM."""
    wrap_program(site, """trap 'trap "" TERM USR1; sleep 3; touch saved; exit' TERM USR1
                          touch started; while :; do sleep 0.1; done""")
    site.submit(CONFIG)
    site.wait_for_file("started")
    site.output("scancel", "--me")
    site.wait_for_all_jobs()
    assert (site.folder / "saved").exists()


def test_a_signal_before_the_program_can_handle_it_is_not_lost(site):
    configure(site, ENDLESS)
    site.edit_settings("max_requeues=20", "max_requeues=0")
    wrap_program(site, "touch starting; sleep 3")
    job = site.submit(CONFIG)
    site.wait_for_file("starting")
    site.warn_of_time_limit(job)
    site.wait_for_all_jobs()
    assert site.status(RESULT) == MORE_TO_DO
    assert site.ending(job) == ("FAILED", MORE_TO_DO, 0)
    assert "not finished after 0 requeues" in site.log(job)


def test_a_failure_is_not_requeued_even_at_the_time_limit(site):
    configure(site, SHORT + "colour: blue\n")
    wrap_program(site, "touch starting; sleep 3")
    job = site.submit(CONFIG)
    site.wait_for_file("starting")
    site.warn_of_time_limit(job)
    site.wait_for_all_jobs()
    assert site.ending(job) == ("FAILED", BAD_INPUT, 0)
    assert "colour" in site.log(job)


def test_a_cancelled_job_is_not_requeued(site):
    configure(site, ENDLESS)
    job = site.submit(CONFIG)
    site.wait_for_file(RESULT)
    site.warn_of_time_limit(job)
    site.output("scancel", job)
    site.wait_for_all_jobs()
    assert site.field(job, "State") == "CANCELLED"
    assert site.status(RESULT) == MORE_TO_DO


def test_the_users_own_wall_time_is_not_requeued(site):
    configure(site, ENDLESS)
    job = site.submit(CONFIG, "--set", "stop.wall_time=1s")
    site.wait_for_all_jobs()
    assert site.ending(job) == ("COMPLETED", 0, 0)
    assert site.status(RESULT) == MORE_TO_DO


def test_a_scan_becomes_arrays_no_larger_than_the_site_allows(site):
    configure(site, SHORT)
    scan = "scan={model.population: [5, 6, 7]}"
    arguments = [CONFIG, "--set", scan, "-o", "a scan", "--", "-n", "2"]
    jobs = site.output(site.jobs / "submit-scan", *arguments).split()
    site.wait_for_all_jobs()
    assert len(jobs) == 2
    assert site.field(f"{jobs[1]}_0", "NumTasks") == "2"
    files = sorted((site.folder / "a scan").glob("*.h5"))
    assert [file.name for file in files] == [f"population{n}.h5" for n in (5, 6, 7)]
    assert site.status(*files) == FINISHED


def test_an_element_of_an_array_requeues_only_itself(site):
    configure(site, ENDLESS + "scan: {model.population: [5, 6]}\n")
    job = site.output(site.jobs / "submit-scan", CONFIG, "-o", "scan")
    site.wait_for_file("scan/population5.h5")
    site.wait_for_file("scan/population6.h5")
    site.warn_of_time_limit(f"{job}_1")  # the last to start, which has the array's own job id
    site.wait_for_requeue(f"{job}_1")
    assert (site.field(f"{job}_0", "State"), site.requeues(f"{job}_0")) == ("RUNNING", 0)


@pytest.mark.parametrize("arguments, cause", [
    (["--set", "scan.model.offspring.alpha=[1, 2]"], "alpha"),
    (["--time=10", "-n", "4"], "go after --"),
    (["other.yaml"], "other.yaml"),
    (["-o", "--", "-n", "4"], "needs a value"),
    (["--task=1"], "--array"),
])
def test_a_bad_scan_is_refused_before_it_is_queued(site, arguments, cause):
    configure(site, SHORT + "scan: {model.population: [5, 6]}\n")
    result = site.call(site.jobs / "submit-scan", CONFIG, *arguments)
    assert (result.returncode, result.stdout) == (BAD_INPUT, "")
    assert cause in result.stderr


def test_the_papers_figures_wait_for_every_run_converged_or_not(site):
    configs = site.checkout / "configs" / "paper"
    configs.mkdir(parents=True)
    (configs / "good.yaml").write_text(SHORT + "scan: {model.population: [5, 6]}\n")
    hopeless = "range: {t_max: 400}\ntempering: {temperatures: [inf, -1]}\nstop: {sweeps: 200}\n"
    (configs / "hopeless.yaml").write_text(MODEL + hopeless + "scan: {model.population: [20]}\n")
    # The drawing has its own tests. This one writes down what it is given.
    paper = site.checkout / "tools" / "paper"
    paper.parent.mkdir()
    paper.write_text("""#!/bin/sh
        for file in "${2#--output=}"/*/*.h5; do "$MORANTAIL" status "$file" >&2; echo $?; done >seen""")
    paper.chmod(0o755)
    good, hopeless, figures = site.output(site.jobs / "submit-paper", "-o", "Ann's paper").split()
    site.wait_for_all_jobs()
    assert site.ending(f"{hopeless}_0") == ("FAILED", NOT_CONVERGED, 0)
    assert site.ending(figures) == ("COMPLETED", 0, 0)
    assert (site.folder / "seen").read_text().split() == ["0", "0", "4"]
