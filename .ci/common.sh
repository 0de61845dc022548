# Sourced by the steps that act as a user outside the checkout. It leaves them in the checkout, with
# $root its path and $scratch an empty folder that is removed at the end.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

warnings=(-Wall -Wextra -Werror -pedantic)

fail() {
    echo "error: $*" >&2
    exit 1
}

# Installs these Debian packages, unless they are all there.
need() {
    dpkg --status "$@" >/dev/null 2>&1 && return
    # Two steps may ask at once, and apt does not wait for the lock on its lists.
    local apt=(flock "${TMPDIR:-/tmp}/geoplace-apt.lock" apt-get -o DPkg::Lock::Timeout=600 -qq)
    "${apt[@]}" update
    "${apt[@]}" install -y --no-install-recommends "$@"
}

# Builds target/debug/geoplace as the tests do. `cargo build` would compile it all again, since the tests'
# dependencies turn on more features.
build_command() { cargo test --locked --no-run --test read; }

# Runs a program that plans Example 1 of the paper, and checks its answer.
plans_example_1() {
    local output
    output=$("$@")
    [[ $output == *'average read: 1.25 ms' ]] || fail "$* printed: $output"
}
