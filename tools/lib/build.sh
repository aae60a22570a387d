# shellcheck shell=bash
# Configuring and building by preset, from the top of the checkout.

# How many cores to use: all of a laptop's, but not all of a shared login node's.
cores() {
    local count
    # nproc would report OMP_NUM_THREADS, which clusters often set to 1.
    count=$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
    echo $((count < 8 ? count : 8))
}

# configure PRESET [CMAKE_OPTION...]
configure() {
    cmake --preset "$@" --log-level=WARNING >/dev/null
}

# build PRESET [BUILD_OPTION...]
build() {
    cmake --build --preset "$@" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)}"
}

# launcher_of PRESET: the mpiexec that belongs to the MPI library in that build.
launcher_of() {
    sed -n 's/^MPIEXEC_EXECUTABLE:[A-Z]*=//p' "build/$1/CMakeCache.txt"
}
