# Sourced by setup.sh. Finds what the build needs, and installs what is missing: with conda in a
# conda environment, and otherwise with apt.

conda_route="conda env create -f '$root/environment.yml' && conda activate apskshape"

has() { command -v "$1" >/dev/null; }

# Prints the conda environment to build in, if any. A base environment without GNU Radio does not
# count, because conda activates it in every shell.
find_conda() {
    local chosen prefix=${CONDA_PREFIX:-}
    if [ -n "${APSKSHAPE_PYTHON:-}" ] || [ -z "$prefix" ]; then
        chosen=$(command -v "${APSKSHAPE_PYTHON:-python3}") || return 0
        prefix=$(dirname "$(dirname "$chosen")")
    fi
    [ -d "$prefix/conda-meta" ] || return 0
    [ -d "$prefix/condabin" ] && [ ! -e "$prefix/bin/gnuradio-config-info" ] || echo "$prefix"
}

find_conda_program() {
    local candidate
    for candidate in "${MAMBA_EXE:-}" "${CONDA_EXE:-}" micromamba mamba conda; do
        [ -n "$candidate" ] && command -v "$candidate" && return
    done
    return 1
}

# The first python3 on PATH may not be the one that GNU Radio was built for.
find_python() {
    local candidate candidates=("$conda/bin/python3")
    [ -n "$conda" ] || mapfile -t candidates < <(type -aP python3; echo /usr/bin/python3)
    for candidate in ${APSKSHAPE_PYTHON:+"$APSKSHAPE_PYTHON"} "${candidates[@]}"; do
        if [[ $candidate != "$venv"/* ]] && "$candidate" -c 'import gnuradio.gr' &>/dev/null; then
            "$candidate" -c 'import sys; print(sys.executable)'
            return
        fi
    done
    return 1
}

# In a conda environment, the host's programs and libraries do not count.
has_program() { if [ -n "$conda" ]; then [ -x "$conda/bin/$1" ]; else has "$1"; fi; }
has_header() { [ -e "${conda:-/usr}/include/$1" ]; }
library_version() {
    if [ -n "$conda" ]; then
        sed -n 's/^Version: *//p' "$conda/lib/pkgconfig/$1.pc" 2>/dev/null
    else
        pkg-config --modversion "$1" 2>/dev/null
    fi
}
has_library() { library_version "$1" >/dev/null; }
has_module() { [ -n "$python" ] && "$python" -c "import $1" 2>/dev/null; }
has_python_headers() {
    [ -n "$python" ] &&
        [ -e "$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" ]
}

# package DEBIAN_NAME [CONDA_NAME]
package() { if [ -z "$conda" ]; then echo "$1"; elif [ $# = 2 ]; then echo "$2"; fi; }

missing_packages() {
    has_program c++ || package g++ cxx-compiler
    has_program make || package make make
    has_program cmake || package cmake cmake
    has_program pkg-config || package pkg-config pkg-config
    [ -n "$python" ] || { package gnuradio gnuradio && package gir1.2-gtk-3.0; } # for GRC
    has_library gnuradio-runtime || package gnuradio-dev
    [ -z "$conda" ] || has_header boost/version.hpp || echo libboost-devel
    has_library libhwy || package libhwy-dev libhwy
    has_library fftw3f || package libfftw3-dev fftw
    has_python_headers || package python3-dev
    has_header pybind11 || has_library pybind11 || package pybind11-dev pybind11
    has_module scipy || package python3-scipy scipy
    has_module matplotlib || package python3-matplotlib matplotlib-base
    has_module tqdm || package python3-tqdm tqdm
    if [ "$1" = with-tests ]; then
        has_module ensurepip || package python3-venv
        has_library SoapySDR || package libsoapysdr-dev
        # For the two-way link's test in network namespaces, which only root can run.
        [ "$(id -u)" -ne 0 ] || { has ip || package iproute2; has ping || package iputils-ping; }
    elif [ "$1" = with-packaging ]; then
        has dpkg-shlibdeps || package dpkg-dev
        has file || package file
    fi
}

# old_version NAME LEAST DEBIAN_NAME [INSTALLED]. What is not installed is judged by apt's offer.
old_version() {
    local found=${4:-}
    if [ -z "$found$conda" ] && has apt-cache; then
        found=$(LC_ALL=C apt-cache policy "$3" 2>/dev/null |
            sed -En 's/ *Candidate: ([0-9]+:)?([0-9][0-9.]*).*/\2/p')
    fi
    [ -z "$found" ] || printf '%s\n' "$2" "$found" | sort --check=quiet --version-sort ||
        printf '%s' "$1 $found is too old ($2 is needed). "
}

refuse_old_versions() {
    local old
    old=$(
        old_version Python 3.11 python3 \
            "$([ -z "$python" ] || "$python" -c 'import platform; print(platform.python_version())')"
        old_version "GNU Radio" 3.10 gnuradio "$(library_version gnuradio-runtime)"
        old_version Highway 1.0 libhwy-dev "$(library_version libhwy)"
        old_version CMake 3.18 cmake \
            "$(! has_program cmake || cmake --version | sed -n '1s/.* //p')"
    )
    [ -z "$old" ] || die "${old}Build in a new conda environment, which has newer ones: $conda_route"
}

install_with_conda() {
    local program
    program=$(find_conda_program) ||
        die "run this, then run again: conda install -p '$conda' -c conda-forge $*"
    say "installing into $conda with $(basename "$program"): $*"
    # Frozen, so that the environment's GNU Radio stays the one that its other modules were built for.
    "$program" install --yes --quiet --freeze-installed -p "$conda" -c conda-forge "$@" ||
        die "these do not fit into $conda: $*. Build in a new environment: $conda_route"
}

install_with_apt() {
    local sudo=()
    has apt-get || die "install your system's equivalents of these, then run again: $*"
    [ -z "${CONDA_PREFIX:-}" ] ||
        die "conda is active, but has no GNU Radio. To use conda's packages: $conda_route." \
            "To use the system's, run \`conda deactivate\` and then this again"
    if [ "$(id -u)" -ne 0 ]; then
        has sudo || die "ask an administrator to run: apt-get install $*"
        sudo=(sudo)
    fi
    say "installing with ${sudo[*]:+sudo }apt-get: $*"
    "${sudo[@]}" apt-get update -qq || say "the package lists did not all update; trying anyway"
    refuse_old_versions # the lists may have been empty until now
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" ||
        die "apt-get failed; mend the error above and run again"
}

# Sets $python.
install_packages() {
    local packages
    python=$(find_python || true)
    refuse_old_versions
    mapfile -t packages < <(missing_packages "$1")
    [ ${#packages[@]} -gt 0 ] || return 0
    if [ -n "$conda" ]; then
        install_with_conda "${packages[@]}"
    else
        install_with_apt "${packages[@]}"
    fi
    touch -c -d @0 "$build/built" # what is installed decides what gets built
    python=$(find_python) ||
        die "no Python imports gnuradio; set APSKSHAPE_PYTHON to the one that does"
    refuse_old_versions
}
