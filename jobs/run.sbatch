#!/bin/bash
# sbatch -n RANKS [SBATCH_OPTION...] run.sbatch CONFIG [ARG...]
#
# `morantail run CONFIG ARG...` as a batch job. Shortly before the time limit, and on any other signal, it
# saves a checkpoint and puts itself back in the queue. In a job array, each element runs one task of a scan.
#
#SBATCH --job-name=morantail
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

# ---- Site settings: all that a cluster needs changed. submit-scan and submit-paper use them too. ----------
##SBATCH --partition=NAME
##SBATCH --account=NAME
##SBATCH --time=4:00:00

load_modules() {
    : # module load gcc openmpi hdf5 boost python
}

launcher=(mpirun --bind-to none -n "${SLURM_NTASKS:-1}") # or (srun --mpi=pmix)
max_requeues=20
# ---- End of the site settings. -----------------------------------------------------------------------------

say() { echo "${script_name:-run.sbatch}: $*" >&2; }

# find_program JOBS_FOLDER: $MORANTAIL, or else the program of the checkout or the installation that holds
# these scripts, or else the one on PATH.
find_program() {
    local candidate
    local candidates=("$1/../build/release/morantail" "$1/../../../bin/morantail" morantail)
    [[ -z ${MORANTAIL-} ]] || candidates=("$MORANTAIL")
    for candidate in "${candidates[@]}"; do
        candidate=$(type -P -- "$candidate") && realpath -- "$candidate" && return
    done
    say "can't find the program ${MORANTAIL:-morantail}: build it, put it on PATH, or name it in \$MORANTAIL"
    return 1
}

# ask_slurm FIELD: what squeue says of this job.
ask_slurm() { squeue --noheader --states=all --jobs="$job" --Format="$1" | tr -d ' '; }

# The folder from which this script was submitted. $0 is only a copy in SLURM's spool.
submitted_from() {
    local command
    command=$(squeue --noheader --jobs="$job" --format=%o)
    dirname -- "${command%%.sbatch *}" # some versions of SLURM append the arguments
}

# Sets `arguments` to those of `morantail run`, apart from `overwrite`.
choose_arguments() {
    local task=${SLURM_ARRAY_TASK_ID-}
    arguments=() overwrite=''
    while (($#)); do
        [[ $1 != --task=* ]] || set -- --task "${1#*=}" "${@:2}"
        if [[ $1 == --overwrite ]]; then
            overwrite=yes
        elif [[ $1 == --task && $task && ${2-} =~ ^[0-9]+$ ]]; then
            task=$((task + 10#$2)) # reaches the tasks past the site's largest array index
            shift
        else
            arguments+=("$1")
        fi
        shift
    done
    [[ -z $task ]] || arguments+=(--task "$task")
}

# On TERM, INT or HUP, mpirun kills the ranks within two seconds, in the middle of a large save. So it is kept
# from seeing them. That leaves its daemons on other nodes, which Open MPI 4 can tell to wait. It then waits
# after every failed run as well, which is why a job on one node goes without.
shield_launcher() {
    local block=(env '--block-signal=TERM,INT,HUP,XCPU')
    "${block[@]}" true 2>/dev/null || block=() # before coreutils 8.31
    if ((${#block[@]} == 0 || ${SLURM_JOB_NUM_NODES:-1} > 1)); then
        export OMPI_MCA_odls_base_sigkill_timeout=${OMPI_MCA_odls_base_sigkill_timeout:-15}
    fi
    launcher=("${block[@]}" "${launcher[@]}")
}

# Runs the program on all ranks and returns its status. Its messages are copied to $scratch/messages.
#
# Whichever signal the script gets, it passes on USR1, the one that every launcher forwards. That would kill a
# launcher or a rank that has no handler yet. So both start with it ignored, and it is repeated until they end.
run_until_signalled() {
    (trap '' "${stop_signals[@]}" && exec tee "$scratch/messages" <"$scratch/pipe" >&2) &
    local copier=$!
    (trap '' USR1 USR2 && exec "${launcher[@]}" sh -c 'trap "" USR1 USR2; exec "$@"' sh \
        "$program" run "${arguments[@]}" "$@" 2>"$scratch/pipe") &
    local pid=$! next_signal=0
    while kill -0 "$pid" 2>/dev/null || kill -0 "$copier" 2>/dev/null; do
        { sleep 0.5; } 2>/dev/null # a cancel kills this too, and bash would report it
        if [[ $signalled ]] && ((SECONDS >= next_signal)) && kill -USR1 "$pid" 2>/dev/null; then
            next_signal=$((SECONDS + 5))
        fi
    done
    wait "$pid"
}

# A job can be requeued at any moment, even before it first starts, so its restart count does not tell whose
# the output is. A run that stops at once replaces the old output, and a mark tells later attempts of that.
overwrite_once() {
    ((requeues > 0)) && [[ -e $mark ]] && return
    rm -f -- "$mark"
    run_until_signalled --overwrite --set stop.wall_time=1ms &>/dev/null
    local status=$?
    ((status == 0 || status == 4)) || { cat "$scratch/messages" >&2 && return "$status"; }
    touch -- "$mark"
}

# was_interrupted STATUS. A signal to the job's steps, as at a preemption, never reaches this script, and the
# program then exits with 0. Ranks that were still starting die of it.
was_interrupted() {
    grep -q 'stopped by a signal, and saved' "$scratch/messages" && return
    case $1 in
    0 | 2 | 4) false ;;
    *) [[ ($signalled && $1 -gt 128) || $(ask_slurm PreemptTime) == [0-9]* ]] ;;
    esac
}

requeue() {
    # SLURM has cancelled or requeued the job itself. scontrol would bring even a cancelled one back.
    [[ $(ask_slurm State) == RUNNING ]] || return 3
    if ((requeues < max_requeues)); then
        say "stopped by a signal: requeue $((requeues + 1)) of at most $max_requeues"
        scontrol requeue "$job" && return
    fi
    say "not finished after $requeues requeues; submit the job again, without --overwrite, to go on"
    rm -f -- "$mark"
    return 3
}

main() {
    signalled='' stop_signals=(USR1 USR2 TERM INT HUP XCPU QUIT ALRM)
    trap 'signalled=yes' "${stop_signals[@]}"

    if [[ $# == 0 || -z ${SLURM_JOB_ID-} ]]; then
        say "usage: sbatch -n RANKS run.sbatch CONFIG [ARG...]"
        return 2
    fi
    # One element of an array shares its plain job id with the whole array.
    job=$SLURM_JOB_ID
    [[ -z ${SLURM_ARRAY_TASK_ID-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    requeues=${SLURM_RESTART_COUNT:-0}
    mark=.slurm-$job.overwritten

    load_modules || return
    program=$(find_program "$(submitted_from)") || return
    scratch=$(mktemp -d) && mkfifo "$scratch/pipe" || return
    trap 'rm -rf -- "$scratch"' EXIT
    choose_arguments "$@"
    shield_launcher

    { [[ -z $overwrite ]] || overwrite_once; } && run_until_signalled
    local status=$?
    if was_interrupted "$status"; then
        requeue
    else
        [[ $(ask_slurm State) != RUNNING ]] || rm -f -- "$mark" # otherwise SLURM may yet start it again
        return "$status"
    fi
}

# The other scripts source this one for the site settings.
if [[ ${BASH_SOURCE[0]} == "$0" ]]; then main "$@"; fi
