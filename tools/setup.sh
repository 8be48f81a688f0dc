# Sourced by ./gr-apskshape, with $root set. `set_up` leaves a current build in $build and the
# interpreter to use in $python. It writes to stderr only and never reads stdin, so pipes are safe.

say() { echo "gr-apskshape: $*" >&2; }
die() { say "$*"; exit 1; }

# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"

conda=$(find_conda)
build="$root/.build"
if [ -n "$conda" ]; then
    # Each environment has its own GNU Radio, and so its own build.
    build+="/conda-$(cksum <<<"$conda" | cut -d ' ' -f 1)"
    PATH="$conda/bin:$PATH"
fi
venv="$build/venv"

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
            ${conda:+"$conda/conda-meta"} -newer "$build/built" -print -quit)" ] &&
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
    # Each command starts sooner for it, even where Python may not keep its byte code.
    quietly "$python" -m compileall -q "$build/python" "$root/python"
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

helpers_are_current() { [ "$build/tests/helpers-built" -nt "$build/built" ]; }

build_test_helpers() {
    quietly cmake --build "$build" --parallel "$(nproc)" --target test_helpers
    touch "$build/tests/helpers-built"
}

is_ready() {
    build_is_current || return
    case "$1" in
    with-tests) helpers_are_current && test_tools_are_current ;;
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
            if [ "$need" = with-tests ]; then
                helpers_are_current || build_test_helpers
                test_tools_are_current || install_test_tools
            fi
        } 9>"$build/lock" </dev/null >&2
    fi
    python=$(sed -n 2p "$build/built")
    if test_tools_are_current; then python="$venv/bin/python"; fi
}
