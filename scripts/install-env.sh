# shellcheck shell=bash
# Sourced by test-python and check-install, which share a build folder.

source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
need_rust

# These builds cannot reuse those of `cargo test`, whose dependencies have other features. They
# run only small transforms, so they skip the optimiser, which would take most of their time.
export CARGO_TARGET_DIR=$root/target/install
export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_INCREMENTAL=0

step() { printf '\n== %s (%d s in)\n' "$1" "$SECONDS"; }

# Builds the wheel, and leaves its path in $wheel.
build_wheel() {
    rm -rf "$CARGO_TARGET_DIR/wheels"
    maturin build --quiet --locked --profile dev --compression-level 1 \
        --manifest-path "$root/python/Cargo.toml" --interpreter python \
        --out "$CARGO_TARGET_DIR/wheels"
    wheel=$(echo "$CARGO_TARGET_DIR"/wheels/so3fft-*-abi3-*.whl)
}
