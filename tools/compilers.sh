# Sourced after setup.sh. `find_compilers` leaves the command of the newest GCC in $gcc, and the
# folder of libc++'s headers in $libcxx. Standard libraries include their own headers differently,
# so a missing #include shows with these first. They come from conda-forge if a conda program is
# there, and otherwise from apt.

newest_in_apt() { apt-cache pkgnames "$1-" | sed -En 's/^[a-z+]+-([0-9]+)$/\1/p' | sort -n | tail -n 1; }

find_compilers() {
    local compilers="$build/compilers" program llvm
    if program=$(find_conda_program); then
        libcxx="$compilers/include/c++/v1"
        [ -x "$compilers/bin/g++" ] && [ -d "$libcxx" ] ||
            quietly "$program" create --yes -p "$compilers" -c conda-forge gxx libcxx-devel
        # With the headers that the build uses, and not with the C library's that it brings.
        gcc=("$compilers/bin/g++" --sysroot=/ -idirafter "/usr/include/$(uname -m)-linux-gnu")
        [ -z "$conda" ] || gcc=("$compilers/bin/g++" -idirafter "$conda/include")
    else
        llvm=$(newest_in_apt clang)
        gcc=("g++-$(newest_in_apt g++)") libcxx="/usr/lib/llvm-$llvm/include/c++/v1"
        has "${gcc[0]}" && [ -d "$libcxx" ] || install_with_apt "${gcc[0]}" "libc++-$llvm-dev"
    fi
}
