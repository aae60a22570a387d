# shellcheck shell=bash
# Source this file to find a Python that has our packages. The first python3 on PATH often belongs to pyenv or
# conda and does not see the system's.

# find_python [MODULE...]: prints an interpreter that has the package's dependencies and every MODULE.
# $MORANTAIL_PYTHON, if set, is the only one tried.
# shellcheck disable=SC2120  # other scripts pass modules
find_python() {
  local modules=(h5py numpy scipy matplotlib yaml "$@") candidates candidate
  local probe='
import importlib.util, sys
sys.exit(sys.version_info < (3, 9) or not all(map(importlib.util.find_spec, sys.argv[1:])))'
  if [[ -n ${MORANTAIL_PYTHON:-} ]]; then
    candidates=("$MORANTAIL_PYTHON")
  else
    mapfile -t candidates < <(type -aP python3 python)
    candidates+=(/usr/bin/python3)
  fi
  for candidate in "${candidates[@]}"; do
    if "$candidate" -c "$probe" "${modules[@]}" 2>/dev/null; then
      printf '%s\n' "$candidate"
      return 0
    fi
  done
  {
    echo "error: found no Python 3.9 or later with ${modules[*]} (tried: ${candidates[*]})."
    echo "Install them (Debian: apt install python3-{h5py,numpy,scipy,matplotlib,yaml}; or pip install ./tools),"
    echo "or set MORANTAIL_PYTHON to an interpreter that has them."
  } >&2
  return 1
}

# exec_python_main FOLDER MODULE [ARG...]: replaces the shell by main() of MODULE, found in FOLDER. Unlike
# `python -m`, this keeps the working folder off the module path, where a user's file could hide a package.
exec_python_main() {
  local python
  # shellcheck disable=SC2119  # no further modules are needed
  python=$(find_python) || exit 1
  exec "$python" -c '
import importlib, sys
sys.path = [sys.argv.pop(1)] + [folder for folder in sys.path if folder]
sys.exit(importlib.import_module(sys.argv.pop(1)).main())' "$@"
}
