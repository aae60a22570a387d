#!/bin/bash
# sbatch -n RANKS [SBATCH_OPTION...] run.sbatch CONFIG [ARG...]
#
# `morantail run CONFIG ARG...` as a batch job. Shortly before the time limit it saves a checkpoint and puts
# itself back in the queue. In a job array, each element runs one task of a scan.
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

# The folder from which this script was submitted. $0 is only a copy in SLURM's spool.
submitted_from() {
    local command
    command=$(squeue --noheader --jobs="$job" --format=%o)
    dirname -- "${command%%.sbatch *}" # some versions of SLURM append the arguments
}

# Sets `arguments` to those of `morantail run` for this attempt.
choose_arguments() {
    local task=${SLURM_ARRAY_TASK_ID-}
    arguments=()
    while (($#)); do
        if [[ $1 == --overwrite ]] && ((requeues > 0)); then
            : # the file now holds this job's own checkpoint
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

# Runs a command on all ranks and returns its status. Sets `interrupted` if it had to be told to stop.
#
# USR1 would kill a launcher or a rank that has no handler yet. So both start with it ignored, and it is
# repeated until they end.
run_until_time_is_up() {
    (trap '' USR1 && exec "${launcher[@]}" sh -c 'trap "" USR1; exec "$@"' sh "$@") &
    local pid=$! next_signal=0
    while kill -0 "$pid" 2>/dev/null; do
        { sleep 1; } 2>/dev/null # a cancel kills this too, and bash would report it
        if [[ $time_is_up ]] && ((SECONDS >= next_signal)) && kill -USR1 "$pid" 2>/dev/null; then
            interrupted=yes
            next_signal=$((SECONDS + 5))
        fi
    done
    wait "$pid"
}

requeue() {
    if ((requeues >= max_requeues)); then
        say "not finished after $requeues requeues; submit the job again, without --overwrite, to go on"
        return 3
    fi
    say "the time limit is near: requeue $((requeues + 1)) of at most $max_requeues"
    scontrol requeue "$job"
}

# scontrol would bring even a cancelled job back.
cancelled() {
    [[ $terminated || $(squeue --noheader --states=all --jobs="$job" --format=%T) =~ CANCELLED|COMPLETING ]]
}

main() {
    time_is_up='' terminated='' interrupted=''
    trap 'time_is_up=yes' USR1
    trap 'terminated=yes' TERM # SLURM tells the ranks too; stay until they have saved

    if [[ $# == 0 || -z ${SLURM_JOB_ID-} ]]; then
        say "usage: sbatch -n RANKS run.sbatch CONFIG [ARG...]"
        return 2
    fi
    # One element of an array shares its plain job id with the whole array.
    job=$SLURM_JOB_ID
    [[ -z ${SLURM_ARRAY_TASK_ID-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
    requeues=${SLURM_RESTART_COUNT:-0}

    load_modules || return
    local program status
    program=$(find_program "$(submitted_from)") || return
    choose_arguments "$@"
    run_until_time_is_up "$program" run "${arguments[@]}"
    status=$?

    # 138 is death by our own USR1, in the instant before a rank could ignore it.
    if [[ $interrupted ]] && ((status == 0 || status == 138)) && ! cancelled; then
        requeue
    else
        return "$status"
    fi
}

# The other scripts source this one for the site settings.
if [[ ${BASH_SOURCE[0]} == "$0" ]]; then main "$@"; fi
