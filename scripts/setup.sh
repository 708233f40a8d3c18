# shellcheck shell=bash
# Sourced by the scripts that must work on a fresh machine. Each `need_` installs only what is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

have() { command -v "$1" >/dev/null; }

fail() {
    echo "error: $*" >&2
    exit 1
}

# Cargo gives dependencies other features for each choice of packages and targets, and so would
# compile wgpu again. The usual stages all take their programs from this one build. On Linux that
# includes Python's module, which elsewhere needs maturin's flags.
packages=(--package so3fft)
[ "$(uname)" != Linux ] || packages+=(--package so3fft-python)
binaries=${CARGO_TARGET_DIR:-$root/target}/debug
native_cargo() {
    # Were pyo3 to look for a Python, each change of PATH would have it compiled again.
    (cd "$root" && PYO3_BUILD_EXTENSION_MODULE=1 PYO3_NO_PYTHON=1 cargo "$1" --locked "${packages[@]}" "${@:2}")
}
build_native() { native_cargo build --lib --bins --tests --examples; }

# Runs a `cargo test` command, which must find some tests to pass.
expect_tests() {
    local log status=0
    log=$(mktemp)
    "$@" | tee "$log" || status=$?
    [ $status != 0 ] || grep -q '^test result: ok. [1-9]' "$log" || status=none
    rm -f "$log"
    [ $status != none ] || fail "no test was run by: $*"
    return $status
}

# Installs those of these Debian or Ubuntu packages that are missing. Fails on other systems.
need_packages() {
    have apt-get || return 1
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
    # One unreachable source fails the update, though the others may have what we need.
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2
}

# Whether the Rust in use is at least the `rust-version` of Cargo.toml.
rust_is_recent() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "1\.\([0-9]*\).*/\1/p' "$root/Cargo.toml")
    found=$(cargo --version 2>/dev/null | sed -n 's/^cargo 1\.\([0-9]*\).*/\1/p')
    [ "${found:-0}" -ge "$wanted" ]
}

need_rust() {
    # On Windows, Rust links with Visual Studio's tools.
    have cc || [ "${OS:-}" = Windows_NT ] || need_packages build-essential ||
        fail "Rust needs a C compiler to link with: install gcc or clang (macOS: xcode-select --install)"
    rust_is_recent && return
    PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    rust_is_recent && return

    echo "Installing the stable Rust toolchain, by rustup" >&2
    if ! have rustup; then
        have curl || need_packages curl ca-certificates || fail "install curl, or Rust from https://rustup.rs"
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs |
            sh -s -- -y --no-modify-path --default-toolchain stable >&2
        hash -r
    fi
    # For this run only: the user's default toolchain stays theirs.
    export RUSTUP_TOOLCHAIN=stable
    rust_is_recent || rustup toolchain install stable >&2
    rust_is_recent || fail "no recent Rust could be installed: see https://rustup.rs"
}

need_rust_linters() {
    { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1 ||
        rustup component add rustfmt clippy
}

# Installs these Python packages in a virtual environment under target/, and puts it on the PATH.
need_python() {
    local venv=$root/target/python python=python3
    local programs=$venv/bin
    if [ "${OS:-}" = Windows_NT ]; then
        programs=$venv/Scripts python=python
    fi
    if [ ! -x "$programs/pip" ]; then
        $python -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv ||
            fail "install Python 3.10 or later, with its venv module"
        $python -m venv "$venv"
    fi
    "$programs/python" -m pip install --quiet --disable-pip-version-check --no-compile "$@"
    PATH=$programs:$PATH
}

# Builds the Python package into a folder of its own, and puts that on PYTHONPATH. It takes the
# shell's EXIT trap. The stage `install` tries the wheel.
need_own_package() {
    need_rust
    PYTHONPATH=$(mktemp -d)
    export PYTHONPATH
    trap 'rm -rf "$PYTHONPATH"' EXIT
    if [ "$(uname)" = Linux ]; then
        build_native
        cp -r "$root/python/so3fft" "$PYTHONPATH"
        cp "$binaries/lib_native.so" "$PYTHONPATH/so3fft/_native.abi3.so"
        PATH=$binaries:$PATH
    else
        MATURIN_PEP517_ARGS="--locked --profile dev" need_python --no-deps --target "$PYTHONPATH" "$root/python"
    fi
}
