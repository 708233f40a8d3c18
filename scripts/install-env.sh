# Sourced by test-python and check-install, which share a virtual environment and a build folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/target/python

# These builds cannot reuse those of `cargo test`, whose dependencies have other features. They
# run only small transforms, so they skip the optimiser, which would take most of their time.
export CARGO_TARGET_DIR=$root/target/install
export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_INCREMENTAL=0

step() { printf '\n== %s (%d s in)\n' "$1" "$SECONDS"; }

# Installs whichever of these packages the virtual environment lacks.
need() {
    [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile "$@"
}

# Builds the wheel, and leaves its path in $wheel.
build_wheel() {
    rm -rf "$CARGO_TARGET_DIR/wheels"
    "$venv/bin/maturin" build --quiet --locked --profile dev --compression-level 1 \
        --manifest-path "$root/python/Cargo.toml" --interpreter "$venv/bin/python" \
        --out "$CARGO_TARGET_DIR/wheels"
    wheel=$(echo "$CARGO_TARGET_DIR"/wheels/so3fft-*-abi3-*.whl)
}
