#!/bin/sh
# Usage: cargo.sh TARGET ARGUMENT...
#
# Runs cargo for a target. Where `rustup target add` has not installed that target, or cannot, as with
# MIPS, Debian's rustc-web, cargo-web and rust-web-src compile `core` from source.
set -eu

target=$1
shift

if [ -d "$(rustc --print target-libdir --target "$target")" ]; then
    exec cargo "$@"
fi
if [ ! -x /usr/bin/cargo ]; then
    echo "error: Rust lacks the target $target; run \`rustup target add $target\`," \
        "or install Debian's rustc-web, cargo-web and rust-web-src" >&2
    exit 1
fi
export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=core
exec /usr/bin/cargo "$@"
