#!/bin/sh
# Checks the workspace for aarch64: with rustup's target if it is installed, or else with Debian's Rust and its source.
set -eu
cd "$(dirname "$0")/.."
target=aarch64-unknown-linux-gnu
set -- check --workspace --all-targets --target $target --target-dir target/aarch64

# A dependency's build script assembles a file, even for a check.
conformance/need.sh gcc-aarch64-linux-gnu libc6-dev-arm64-cross
if [ -d "$(rustc --print target-libdir --target $target)" ]; then
    exec cargo "$@"
fi
conformance/need.sh rustc-web cargo-web rust-web-src
RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 exec /usr/bin/cargo "$@" -Zbuild-std
