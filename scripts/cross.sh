# shellcheck shell=bash
# Sourced by the scripts that build for another platform.

source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
need_rust
tools=$root/target/tools

# Unpacks Debian packages into a folder, with those of their dependencies that are not installed.
unpack_packages() {
    local folder=$1 work package
    shift
    [ ! -d "$folder" ] || return 0
    have apt-get || return 1
    echo "Unpacking $* into $folder" >&2
    mkdir -p "$tools"
    work=$(mktemp -d "$tools/unpacking.XXXXXX")
    mkdir -p "$work/lists/partial" "$work/archives/partial"
    local apt=(apt-get -qq -o "Dir::State::lists=$work/lists" -o "Dir::Cache=$work"
        -o APT::Sandbox::User=root -o Debug::NoLocking=1)
    "${apt[@]}" update >&2 || true
    if "${apt[@]}" install -y --download-only --reinstall --no-install-recommends "$@" >&2; then
        for package in "$work"/archives/*.deb; do dpkg -x "$package" "$work/root"; done
        mv "$work/root" "$folder"
    fi
    rm -rf "$work"
    [ -d "$folder" ]
}

# Makes `cargo` able to build for a target. Rustup brings its standard library. Where it cannot, or
# if SO3FFT_BUILD_STD is set, Debian's newest Rust builds one from source.
need_target() {
    local target=$1
    # A folder of their own lets these builds run beside the native one.
    export CARGO_TARGET_DIR=$root/target/cross
    if [ -z "${SO3FFT_BUILD_STD:-}" ]; then
        [ ! -d "$(rustc --print target-libdir --target "$target")" ] || return 0
        ! { have rustup && rustup target add "$target" >&2; } || return 0
    fi
    local rust=$tools/rust
    unpack_packages "$rust" rustc-web cargo-web rust-web-src rust-web-clippy lld-22 ||
        fail "no Rust for $target: run 'rustup target add $target'"
    export PATH=$rust/usr/bin:$PATH
    export LD_LIBRARY_PATH=$rust/usr/lib:$rust/usr/lib/$(uname -m)-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort,panic_unwind
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
    export CARGO_TARGET_DIR=$CARGO_TARGET_DIR-from-source
    [[ $target != *-windows-gnu ]] || build_windows_startup "$rust" "$target"
}

# Cargo builds all of the standard library but these two objects.
build_windows_startup() {
    local folder=$1/usr/lib/rustlib/$2/lib object
    mkdir -p "$folder"
    for object in rsbegin rsend; do
        [ -f "$folder/$object.o" ] || rustc --target "$2" --emit obj -C panic=abort \
            -o "$folder/$object.o" "$1/usr/lib/rustlib/src/rust/library/rtstartup/$object.rs"
    done
}
