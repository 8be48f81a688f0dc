# Sourced by ./gr-apskshape, with $root set. `set_up` leaves a current build in $build and the
# interpreter to use in $python. It writes to stderr only and never reads stdin, so pipes are safe.

build="$root/.build"
venv="$build/venv"

say() { echo "gr-apskshape: $*" >&2; }
die() { say "$*"; exit 1; }

# The first python3 on PATH may not be the one that GNU Radio was built for.
find_python() {
    local candidate
    for candidate in ${APSKSHAPE_PYTHON:-} $(type -aP python3) /usr/bin/python3; do
        if [[ $candidate != "$venv"/* ]] && "$candidate" -c 'import gnuradio.gr' 2>/dev/null; then
            "$candidate" -c 'import sys; print(sys.executable)'
            return
        fi
    done
    return 1
}

has() { command -v "$1" >/dev/null; }
has_library() { has pkg-config && pkg-config --exists "$1"; }
has_module() { [ -n "$python" ] && "$python" -c "import $1" 2>/dev/null; }
has_python_headers() {
    [ -n "$python" ] &&
        [ -e "$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" ]
}

# Prints the Debian packages that supply what is missing.
missing_packages() {
    has c++ || echo g++
    has make || echo make
    has cmake || echo cmake
    has pkg-config || echo pkg-config
    [ -n "$python" ] || printf '%s\n' gnuradio gir1.2-gtk-3.0 # the second is for GRC
    has_library gnuradio-runtime || echo gnuradio-dev
    has_library libhwy || echo libhwy-dev
    has_library fftw3f || echo libfftw3-dev
    has_python_headers || echo python3-dev
    [ -e /usr/include/pybind11 ] || has_library pybind11 || echo pybind11-dev
    has_module scipy || echo python3-scipy
    has_module matplotlib || echo python3-matplotlib
    has_module tqdm || echo python3-tqdm
    if [ "$1" = with-tests ]; then
        has_module ensurepip || echo python3-venv
        has_library SoapySDR || echo libsoapysdr-dev
    elif [ "$1" = with-packaging ]; then
        has dpkg-shlibdeps || echo dpkg-dev
        has file || echo file
    fi
}

install_packages() {
    local packages sudo=()
    python=$(find_python || true)
    mapfile -t packages < <(missing_packages "$1")
    [ ${#packages[@]} -gt 0 ] || return 0
    has apt-get || die "install your system's equivalents of these, then run again: ${packages[*]}"
    if [ "$(id -u)" -ne 0 ]; then
        has sudo || die "ask an administrator to run: apt-get install ${packages[*]}"
        sudo=(sudo)
    fi
    say "installing with ${sudo[*]:+sudo }apt-get: ${packages[*]}"
    "${sudo[@]}" apt-get update -qq || say "the package lists did not all update; trying anyway"
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${packages[@]}" ||
        die "apt-get failed; mend the error above and run again"
    touch -c -d @0 "$build/built" # what is installed decides what gets built
    python=$(find_python) ||
        die "no Python imports gnuradio; set APSKSHAPE_PYTHON to the one that does"
}

# Runs a step, and shows its output only if it fails.
quietly() {
    "$@" >"$build/last-step.log" 2>&1 && return
    tail -n 40 "$build/last-step.log"
    die "this failed: $* (whole output in $build/last-step.log)"
}

# The build tree has a link to each of these.
linked_sources() {
    (cd "$root/python" && ls -I __pycache__ apskshape apskshape/blocks gnuradio/apskshape)
}

build_is_current() {
    [ "$(head -n 1 "$build/built" 2>/dev/null)" = "$root" ] &&
        [ -z "$(cd "$root" && find CMakeLists.txt cmake include lib python/apskshape/bindings \
            python/CMakeLists.txt tests/CMakeLists.txt tests/cpp tools/setup.sh \
            -newer "$build/built" -print -quit)" ] &&
        [ "$(linked_sources)" = "$(tail -n +3 "$build/built")" ]
}

build_module() {
    if [ "$(head -n 1 "$build/built" 2>/dev/null)" != "$root" ]; then
        say "building in $build; the first time takes a few minutes"
        rm -rf "$build/CMakeCache.txt" "$venv" # they name the folder that they were made in
    fi
    { echo "$root"; echo "$python"; linked_sources; } >"$build/building"
    # Sources may have gone or moved, so CMake makes the links afresh.
    find "$build/python" -type l -delete 2>/dev/null || true
    rm -f "$build"/python/gnuradio/apskshape/*.so
    quietly cmake -S "$root" -B "$build" -DPYTHON_EXECUTABLE="$python"
    quietly cmake --build "$build" --parallel "$(nproc)"
    mv "$build/building" "$build/built"
}

test_tools_are_current() { cmp -s "$root/tools/requirements.txt" "$venv/requirements.txt"; }

install_test_tools() {
    say "installing the test tools from PyPI into $venv"
    quietly "$python" -m venv --system-site-packages "$venv"
    # GNU Radio's bindings were built against this NumPy, so pip must keep it.
    "$python" -c 'import numpy; print(f"numpy=={numpy.__version__}")' >"$venv/constraints.txt"
    quietly "$venv/bin/python" -m pip install -c "$venv/constraints.txt" \
        -r "$root/tools/requirements.txt"
    cp "$root/tools/requirements.txt" "$venv/requirements.txt"
}

is_ready() {
    build_is_current || return
    case "$1" in
    with-tests) test_tools_are_current ;;
    with-packaging) has dpkg-shlibdeps && has file ;;
    esac
}

set_up() {
    local need=${1:-}
    if ! is_ready "$need"; then
        mkdir -p "$build" || die "cannot write to $root; copy the checkout somewhere that you own"
        {
            flock 9
            install_packages "$need"
            build_is_current || build_module
            [ "$need" != with-tests ] || test_tools_are_current || install_test_tools
        } 9>"$build/lock" </dev/null >&2
    fi
    python=$(sed -n 2p "$build/built")
    if test_tools_are_current; then python="$venv/bin/python"; fi
}
