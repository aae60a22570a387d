# shellcheck shell=bash disable=SC2034  # the lists are read by the scripts that source this file
# The Debian packages that the project needs, and their installation.

build_packages=(g++ make cmake openmpi-bin libopenmpi-dev libhdf5-dev libboost-dev
    libboost-program-options-dev libyaml-cpp-dev libfmt-dev libeigen3-dev)
plot_packages=(python3-h5py python3-numpy python3-scipy python3-matplotlib python3-yaml python3-tqdm
    python3-cloudpickle)
test_packages=(libgtest-dev libgmock-dev libbenchmark-dev python3-pytest python3-pymbar python3-dendropy
    python3-numba fonts-wqy-microhei scrm)
slurm_packages=(slurmctld slurmd slurm-client munge iproute2)
simulator_packages=(libsimgrid-dev)
lint_packages=(clang-format clang-tidy flake8 mypy shellcheck)

apt_get() {
    local sudo=()
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@"
}

# Installs those of the packages that are missing. Where it can't, it lists them and still succeeds:
# on a cluster they come from modules, and the next step names whatever is really absent.
install_missing() {
    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt. Going on, in the hope that it has these (Debian's names): $*" >&2
        return
    fi

    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if ((EUID == 0)) || command -v sudo >/dev/null; then
        echo "Installing ${missing[*]}" >&2
        apt_get update || true # one unreachable source need not stop the rest
        apt_get install --yes --no-install-recommends "${missing[@]}" >/dev/null && return
    fi
    echo "Could not install these packages; going on without them: ${missing[*]}" >&2
}
