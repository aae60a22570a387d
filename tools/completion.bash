# shellcheck shell=bash
# Bash completion for morantail. Options come from the program's own --help, so they can't go stale.

_morantail() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} words
    COMPREPLY=()

    if ((COMP_CWORD == 1)); then
        words="run check show status merge trace replay --help --version"
    elif [[ $word == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | grep -E '^ +-' | grep -oE -e '--[a-z][a-z-]*' | sort -u)
    elif [[ $previous =~ ^(--set|--task|--at|=)$ ]]; then
        return
    else
        local others='!*.h5'
        [[ $previous == -o || $previous == --output || ! $command =~ ^(run|check|trace)$ ]] || others='!*.y*ml'
        mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -X "$others" -- "$word")
        return
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o filenames -F _morantail morantail
