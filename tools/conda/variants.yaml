# What conda-forge's own builds would supply. glibc 2.17 lets the package run on old clusters.
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
